/** A Redis of one's own, on loopback and a free port. The benchmark uses it too. */
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { findRedis, NO_REDIS } from "./executable.js";

/** A port that has just been opened and closed. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

export class RedisServer {
  private readonly folder = mkdtempSync(join(tmpdir(), "igoc-redis-"));
  private child: ChildProcess | undefined;

  private constructor(
    readonly port: number,
    private readonly password: string,
  ) {}

  static async start(password = ""): Promise<RedisServer> {
    const server = new RedisServer(await freePort(), password);
    await server.revive().catch(async (error) => {
      await server.remove();
      throw error;
    });
    return server;
  }

  get url(): string {
    return `redis://${this.password && `:${encodeURIComponent(this.password)}@`}127.0.0.1:${this.port}`;
  }

  /** It has only what the command SAVE has kept. */
  revive(): Promise<void> {
    const program = findRedis();
    if (program === undefined) return Promise.reject(new Error(NO_REDIS));
    const settings = { bind: "127.0.0.1", port: this.port, dir: this.folder, save: "", requirepass: this.password };
    const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]);
    const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
    this.child = child;
    return new Promise((resolve, reject) => {
      let log = "";
      child.on("error", reject).on("exit", () => reject(new Error(`Redis has ended:\n${log}`)));
      child.stdout.on("data", (chunk) => {
        log += chunk;
        if (log.includes("Ready to accept connections")) resolve();
      });
    });
  }

  signal(name: NodeJS.Signals): void {
    this.child?.kill(name);
  }

  async kill(): Promise<void> {
    const { child } = this;
    this.child = undefined;
    if (child?.kill("SIGKILL")) await once(child, "exit");
  }

  async remove(): Promise<void> {
    await this.kill();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
