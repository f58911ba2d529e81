/**
 * A search's keys in Redis. Only this file knows them.
 *
 *   igoc:searches     the set of the ids of running searches
 *   igoc:ID:search    a hash: the fields of `Notice`, `setup`, `best`, and `refused:WORKER`
 *   igoc:ID:inbox     a list of the workers' messages
 *   igoc:ID:…         BullMQ's queue of jobs
 *
 * The coordinator alone renews the hash, and every other key of the search is made to expire when that does. The set,
 * the inbox, `name` and `version` stay as they are in every release, so that another one can say who it is.
 */
import type { ChainableCommander, Redis } from "ioredis";
import { CLUSTER } from "../tuning.js";
import { type Connection, milliseconds } from "./connection.js";
import { type Best, decode, encode, type Message } from "./wire.js";

export const PREFIX = "igoc";
const SEARCHES = `${PREFIX}:searches`;

/** BullMQ refuses an id that is a number. */
export const jobName = (id: number): string => `job-${id}`;

/** What a worker reads of a search, many times a second. */
export interface Notice {
  readonly name: string;
  readonly version: string;
  /** It changes when `best` does. */
  readonly revision: string | null;
  /** Why the worker that asks has been turned away, if it has. */
  readonly refusal: string | null;
}

/** KEYS: the hash, the inbox. Nothing is left for a search that has ended. */
const SEND = `
local left = redis.call('pttl', KEYS[1])
if left > 0 then
  redis.call('rpush', KEYS[2], ARGV[1])
  redis.call('pexpire', KEYS[2], left)
end`;

/**
 * KEYS: the hash, the set, the lists of waiting and of active jobs, and all the others. ARGV: the id, the keys' prefix,
 * and the jobs to see to, or none for all. With no time left, PEXPIRE deletes.
 */
const ALIGN = `
local left = math.max(redis.call('pttl', KEYS[1]), 0)
local function align(jobs, first)
  for k = first, #jobs do
    redis.call('pexpire', ARGV[2] .. jobs[k], left)
    if left == 0 then redis.call('del', ARGV[2] .. jobs[k] .. ':lock') end
  end
end
align(ARGV, 3)
if #ARGV == 2 or left == 0 then
  align(redis.call('lrange', KEYS[3], 0, -1), 1)
  align(redis.call('lrange', KEYS[4], 0, -1), 1)
end
for k = 3, #KEYS do redis.call('pexpire', KEYS[k], left) end
if left == 0 then
  redis.call('del', KEYS[1])
  redis.call('srem', KEYS[2], ARGV[1])
end`;

/** ioredis reports a command's failure within a transaction beside the others' results. */
async function resultsOf(transaction: ChainableCommander): Promise<unknown[]> {
  return ((await transaction.exec()) ?? []).map(([error, result]) => {
    if (error) throw error;
    return result;
  });
}

export const searchIds = ({ redis }: Connection): Promise<string[]> => redis.smembers(SEARCHES);

export class Board {
  private readonly redis: Redis;
  private readonly lease: number;
  private readonly prefix: string;
  private readonly search: string;
  private readonly inbox: string;
  private readonly keys: readonly string[];

  constructor(
    { redis, peers, periods }: Connection,
    readonly id: string,
  ) {
    const { "": prefix, wait, active, ...others } = new peers.bullmq.QueueKeys(PREFIX).getKeys(id);
    this.redis = redis;
    this.lease = milliseconds(periods.lease);
    this.prefix = prefix;
    this.search = `${prefix}search`;
    this.inbox = `${prefix}inbox`;
    this.keys = [this.search, SEARCHES, wait, active, this.inbox, ...Object.values(others)];
  }

  /** Gives these jobs, or else all, and the other keys the time that the search has left. If it has ended, they go. */
  async align(jobs: readonly string[] = []): Promise<void> {
    await this.redis.eval(ALIGN, this.keys.length, ...this.keys, this.id, this.prefix, ...jobs);
  }

  // The coordinator's side.

  /** Writes these fields, if there are any, and renews the lease. */
  async renew(fields: Readonly<Record<string, string>>): Promise<void> {
    const { search, lease } = this;
    const transaction = this.redis.multi();
    if (Object.keys(fields).length > 0) transaction.hset(search, fields);
    await resultsOf(transaction.pexpire(search, lease).sadd(SEARCHES, this.id).pexpire(SEARCHES, lease));
  }

  /** Takes the oldest messages, and tells whether Redis still knows the search. */
  async collect(): Promise<{ isKnown: boolean; texts: string[] }> {
    const { search, inbox } = this;
    const count = CLUSTER.messagesAtOnce;
    const [isKnown, texts] = await resultsOf(
      this.redis
        .multi()
        .hexists(search, "setup")
        .lrange(inbox, 0, count - 1)
        .ltrim(inbox, count, -1),
    );
    return { isKnown: isKnown === 1, texts: texts as string[] };
  }

  async remove(): Promise<void> {
    await Promise.all([this.redis.del(this.search), this.align()]);
  }

  // A worker's side.

  /** Undefined if the search has ended. */
  async notice(worker: string): Promise<Notice | undefined> {
    const fields = ["name", "version", "revision", refusalField(worker)];
    const [name, version, revision, refusal] = await this.redis.hmget(this.search, ...fields);
    return version === null ? undefined : { name: name ?? "", version, revision, refusal };
  }

  /** Null if the search has ended. */
  setup(): Promise<string | null> {
    return this.redis.hget(this.search, "setup");
  }

  async best(): Promise<readonly Best[]> {
    return decode((await this.redis.hget(this.search, "best")) ?? "[]") as Best[];
  }

  async send(message: Message): Promise<void> {
    await this.redis.eval(SEND, 2, this.search, this.inbox, encode(message));
  }
}

export const refusalField = (worker: string): string => `refused:${worker}`;
