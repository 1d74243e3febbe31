/** Modules that the build makes. */

declare module '*?in-page' {
  const source: string;
  export default source;
}

declare module 'virtual:*-commands' {
  const loaders: Map<string, () => Promise<import('./shared/command/command.ts').Command>>;
  export default loaders;
}
