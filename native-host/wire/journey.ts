/** One thing that the recorder has seen. */
export interface RecordedStep {
  command: string;
  input: Record<string, unknown>;
  /** Its value is a secret, and has been left out. */
  secret?: boolean;
}
