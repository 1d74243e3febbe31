/** One thing that the recorder has seen. */
export interface RecordedStep {
  command: string;
  input: Record<string, unknown>;
  /** Its value is a secret, and has been left out. */
  secret?: boolean;
  /** The page did it by itself. */
  passive?: boolean;
  /** The person did it, and what they do next may be more of the same. */
  byPerson?: boolean;
}

/** The place of a secret that has been left out. Equal secrets have equal ids. */
export interface Placeholder {
  name: string;
  id?: number;
  /** How the value is escaped where it stands. */
  filter?: 'urlencode' | 'json';
}

/** An input that has secrets in it. */
export interface Template {
  parts: (string | Placeholder)[];
}

export function isTemplate(value: unknown): value is Template {
  return typeof value === 'object' && value !== null && Array.isArray((value as Template).parts);
}
