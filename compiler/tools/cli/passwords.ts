/** The whole of a URL's `user:password@`, or what is left of it by a message that quotes a word up to an equals sign. */
function formsOf(secret: string): string[] {
  const [start] = secret.split("=", 1);
  return start !== secret && /:./.test(start) ? [secret, start] : [secret];
}

/** An argument that is mistyped or misplaced gets quoted in an error. This hides the password of any that is a URL. */
export function withoutPasswords(text: string): string {
  const words = [...process.argv, ...(process.env.igoc_options?.split(/\s+/) ?? [])];
  const secrets = words.flatMap((word) => /:\/\/(.+@)/s.exec(word)?.[1] ?? []).flatMap(formsOf);
  return secrets.reduce((hidden, secret) => hidden.replaceAll(secret, "***@"), text);
}
