/** `--cluster` and `igoc worker`. */
import { type Cluster, clusterAt, work } from "../../../runtime/cluster/index.js";
import { printable } from "../../support/printable.js";
import { ERASE, stderr, tell } from "./terminal.js";
import { watched } from "./watched.js";

/** It takes the place of the status line, which is then drawn again below it. */
const onNotice = (text: string): void => tell(`${stderr.live ? ERASE : ""}${printable(text)}`);

export const clusterOf = (url: string): Cluster => clusterAt(url, { onNotice });

export const worker = (url: string, { threads }: { readonly threads?: number }): Promise<void> =>
  watched({}, ({ signal }) => work(url, { threads, signal, onNotice }));
