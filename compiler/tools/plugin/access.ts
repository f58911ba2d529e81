/** Which files Vite's dev server may show to a browser. Vite checks those that it reads itself, and not a plugin's. */
import { realpathSync } from "node:fs";
import type { ViteDevServer } from "vite";

export interface Access {
  /** Whether the file may be asked for: `server.fs.allow` has it or served code imports it, and it is not denied. */
  serves(file: string): boolean;
  /** Whether `server.fs.deny` matches the file. Nothing else limits what a file that is served may import. */
  denies(file: string): boolean;
}

function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch {
    return file;
  }
}

/** It takes absolute, normalised paths. Only a program that runs Vite has it installed, so it is imported late. */
export async function accessOf(server: ViteDevServer): Promise<Access> {
  const vite = await import("vite");
  const { fs } = server.config.server;

  const passes = (file: string, allow: string[]): boolean => {
    const config = { ...server.config, server: { ...server.config.server, fs: { ...fs, allow } } };
    const path = vite.normalizePath(file);
    // Before Vite 6 the check takes the server, and not its configuration.
    return Number.parseInt(vite.version, 10) >= 6
      ? vite.isFileLoadingAllowed(config as Parameters<typeof vite.isFileLoadingAllowed>[0], path)
      : vite.isFileServingAllowed(`/@fs/${path}`, { ...server, config });
  };

  return {
    // Vite knows a file by the target of its link, unless it is told to preserve links.
    serves: (file) =>
      passes(file, fs.allow) && (server.config.resolve.preserveSymlinks || passes(realPath(file), fs.allow)),
    denies: (file) => [file, realPath(file)].some((path) => !passes(path, [vite.normalizePath(path)])),
  };
}
