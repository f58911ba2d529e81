/** The entry "igoc/client": the types of `./objective.ts?igoc`. */
declare module "*?igoc" {
  type Compiled = import("igoc").Compiled;

  const problem: import("igoc/runtime").Problem;
  export default problem;
  export const variables: Compiled["variables"];
  export const bounds: Compiled["bounds"];
  /** Only a module with run-time parameters has this export. */
  export const parameters: NonNullable<Compiled["parameters"]>;
  export const F: Compiled["F"];
  export const dF: Compiled["dF"];
  export const gradient: Compiled["gradient"];
  export const evaluateBatch: Compiled["evaluateBatch"];
}

/** A table: an object for each row, with the headers as keys. A missing value is `undefined`. */
declare module "*.csv" {
  // biome-ignore lint/suspicious/noExplicitAny: Only the file says which columns are numbers and which are text.
  const rows: Record<string, any>[];
  export default rows;
}

declare module "*.tsv" {
  export { default } from "*.csv";
}
