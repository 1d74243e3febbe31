/** Modules that the build makes. */

declare module '*?injected' {
  const source: string;
  export default source;
}

declare module 'virtual:*-commands' {
  const loaders: Map<string, () => Promise<import('./shared/command/command.ts').Command>>;
  export default loaders;
}

declare module '*?raw' {
  const text: string;
  export default text;
}
