/** igoc has derived two things that cannot both be true. That is a bug in igoc, and no result is given. */
export class ContradictionError extends Error {
  override readonly name = "ContradictionError";
  readonly code = "IGOC_CONTRADICTION";

  /** `finding` says what is impossible, as a clause. */
  constructor(readonly finding: string) {
    super(
      `igoc has contradicted itself, and claims nothing: ${finding}. This is a bug in igoc. Please report it, with ` +
        "this message, the objective and its bounds, the options, any checkpoint, and the versions of igoc and the engine.",
    );
  }
}

/**
 * The kind of contradiction that discarding an optimizer leads to. Under `assumeInterior` it is no bug: it shows that
 * the assumption is false.
 */
export class LostOptimizer extends ContradictionError {}
