declare const IGOC_BUILD: string | undefined;

/** Names this build. Threads run a file of their own, and a stale copy of that would misread what it is given. */
export const BUILD = typeof IGOC_BUILD === "string" ? IGOC_BUILD : "";
