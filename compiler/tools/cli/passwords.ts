/** An argument that is mistyped or misplaced gets quoted in an error. This hides the password of any that is a URL. */
export function withoutPasswords(text: string): string {
  const words = [...process.argv, ...(process.env.igoc_options?.split(/\s+/) ?? [])];
  const secrets = words.flatMap((word) => /:\/\/(.+@)/s.exec(word)?.[1] ?? []);
  return secrets.reduce((hidden, secret) => hidden.replaceAll(secret, "***@"), text);
}
