// Turns whatever was dropped, pasted or picked into a flat list of files.

export interface NamedFile {
  /** Its path within what was given, with forward slashes. */
  name: string;
  file: File;
}

/** Stops the walk through a home folder that was dropped by mistake. */
const MOST_FILES = 500;

function checkCount(count: number): void {
  if (count > MOST_FILES) throw new Error(`That is over ${MOST_FILES} files. Open the folder of one scene`);
}

/** Browsers list a folder in no particular order. */
function byName(a: NamedFile, b: NamedFile): number {
  return a.name.localeCompare(b.name, "en", { numeric: true });
}

export function fromList(list: Iterable<File>): NamedFile[] {
  const files = [...list].map((file) => ({ name: file.webkitRelativePath || file.name, file }));
  const visible = files.filter(({ name }) => !name.includes("/."));
  checkCount(visible.length);
  return visible.sort(byName);
}

async function walk(entry: FileSystemEntry, found: NamedFile[]): Promise<void> {
  if (entry.isFile) {
    const file = await new Promise<File>((done, fail) => (entry as FileSystemFileEntry).file(done, fail));
    checkCount(found.push({ name: entry.fullPath.slice(1), file }));
    return;
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  // A reader gives a folder in batches, and an empty one at the end.
  const next = () => new Promise<FileSystemEntry[]>((done, fail) => reader.readEntries(done, fail));
  for (let batch = await next(); batch.length > 0; batch = await next()) {
    for (const child of batch) if (!child.name.startsWith(".")) await walk(child, found);
  }
}

export async function fromDrop(drop: DataTransfer): Promise<NamedFile[]> {
  // The items are gone once the event has returned, so take them before the first await.
  const entries = [...drop.items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some((entry) => entry.isDirectory)) return fromList(drop.files);
  const found: NamedFile[] = [];
  for (const entry of entries) await walk(entry, found);
  return found.sort(byName);
}

/** `old` and `added` together. Browsers name every pasted picture image.png, so names are made distinct. */
export function merged(old: readonly NamedFile[], added: readonly NamedFile[]): NamedFile[] {
  const all = [...old];
  for (const { name, file } of added) {
    let distinct = name;
    for (let copy = 2; all.some((other) => other.name === distinct); copy++) {
      distinct = name.replace(/(\.[^./]*)?$/, ` (${copy})$1`);
    }
    all.push({ name: distinct, file });
  }
  return all;
}
