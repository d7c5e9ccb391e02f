// Keeps the visitor's problem over a reload. The roles go into the tab's own storage, and the files into IndexedDB.
// Either may be barred or full. The page works without them, and names any file that it cannot bring back.
import type { Kind } from './kinds.js';
import type { Entry, Failure, Problem } from './problem.js';

/** When the file was stored, and a random number. */
type Key = [number, number];

interface Saved {
  kind: Kind;
  entries: (Omit<Entry, 'file' | 'reading'> & { name: string; key: Key })[];
}

const NAME = 'ritzkit-workbench';
const STORE = 'files';
/** A tab that closes cannot clear up after itself, so a later visit removes files that are older than this. */
const LIFETIME_MS = 7 * 24 * 3600 * 1000;

const keys = new WeakMap<File, Key>();
let database: Promise<IDBDatabase> | undefined;

function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

const outcomeOf = <Value>(request: IDBRequest<Value>): Promise<Value> =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function openDatabase(): Promise<IDBDatabase> {
  const opening = indexedDB.open(NAME);
  opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
  return outcomeOf(opening);
}

function inStore<Value>(action: (store: IDBObjectStore) => IDBRequest<Value>): Promise<Value | undefined> {
  database ??= openDatabase();
  return database
    .then((opened) => outcomeOf(action(opened.transaction(STORE, 'readwrite').objectStore(STORE))))
    .catch(() => undefined);
}

const lastSaved = (): Saved | undefined => attempt(() => JSON.parse(sessionStorage.getItem(NAME) ?? ''));

function keyOf(file: File): Key {
  const key = keys.get(file) ?? [Date.now(), Math.random()];
  if (!keys.has(file)) void inStore((store) => store.put(file, key));
  keys.set(file, key);
  return key;
}

/** Files that have left the problem are deleted. */
export function save({ kind, entries }: Problem): void {
  const saved: Saved = {
    kind,
    entries: entries.map(({ file, reading, ...entry }) => ({ ...entry, name: file.name, key: keyOf(file) })),
  };
  for (const { key } of lastSaved()?.entries ?? []) {
    if (saved.entries.every((entry) => `${entry.key}` !== `${key}`)) void inStore((store) => store.delete(key));
  }
  attempt(() => sessionStorage.setItem(NAME, JSON.stringify(saved)));
}

export function removeOldFiles(): void {
  void inStore((store) => store.delete(IDBKeyRange.upperBound([Date.now() - LIFETIME_MS])));
}

/** The problem that this tab last held. A file that is gone keeps its slot, as unreadable. */
export async function restore(): Promise<Problem | undefined> {
  const saved = lastSaved();
  if (!saved?.entries.length) return undefined;
  // The variables of one file share it.
  const files = new Map<string, File | undefined>();
  const entries: Entry[] = [];
  for (const { name, key, ...entry } of saved.entries) {
    const stored = files.get(`${key}`) ?? (await inStore<File | undefined>((store) => store.get(key)));
    files.set(`${key}`, stored);
    const file = stored ?? new File([], name);
    keys.set(file, key);
    const failure: Failure = {
      code: 'invalid-input',
      message: `${name}: The browser could not keep this file. Open it again.`,
    };
    entries.push({ ...entry, file, ...(!stored && { reading: { variables: [], failure } }) });
  }
  return { kind: saved.kind, entries };
}
