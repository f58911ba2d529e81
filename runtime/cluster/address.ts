/** Where Redis is. The password goes no further than the options for ioredis. */

const FORM = "redis://[[user]:password@]host[:port][/database], or rediss:// for TLS";
const DEFAULT_PORT = 6379;

export interface Address {
  /** The URL with no user and no password, for messages. */
  readonly shown: string;
  readonly options: {
    readonly host: string;
    readonly port: number;
    readonly db: number;
    readonly username?: string;
    readonly password?: string;
    readonly tls?: object;
  };
}

/** A text that is refused is never quoted, since there is no telling which part of it is the password. */
export function parseAddress(text: string): Address {
  try {
    const { protocol, hostname, port, pathname, username, password, search, hash } = new URL(text);
    // A bare / ? or # in a password ends the host, so what is left over may mean that the "host" is a part of it.
    if (!/^rediss?:$/.test(protocol) || !hostname || !/^(\/\d*)?$/.test(pathname) || search || hash) throw new Error();
    const options = {
      host: hostname.replace(/^\[(.*)\]$/, "$1"),
      port: port ? Number(port) : DEFAULT_PORT,
      db: Number(pathname.slice(1)),
      username: decodeURIComponent(username) || undefined,
      password: decodeURIComponent(password) || process.env.IGOC_REDIS_PASSWORD || undefined,
      tls: protocol === "rediss:" ? {} : undefined,
    };
    return { shown: `${protocol}//${hostname}:${options.port}${options.db ? `/${options.db}` : ""}`, options };
  } catch {
    throw new RangeError(
      `The address of Redis must be ${FORM}. In a password, write / ? # and % as %2F %3F %23 and %25.`,
    );
  }
}

/** What went wrong, in Redis's or the system's words. A server may quote the command that it refuses. */
export function causeOf(error: unknown, { options: { password } }: Address): string {
  const { message, code } = error as NodeJS.ErrnoException;
  const cause = `${message || code}`.replace(/, with args beginning with.*|\.$/s, "");
  return password ? cause.replaceAll(password, "***") : cause;
}
