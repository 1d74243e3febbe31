/** Stand-ins for the source's own type check. The package has the real ones, made from the declarations. */
export type Inputs = Record<never, never>;
export type Results = Record<never, never>;
export type Items = Record<never, never>;
