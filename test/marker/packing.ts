// Hand-ins on disk. The archives are Python's, so that they owe nothing to the code that reads them.
import fs from "node:fs";
import path from "node:path";
import { launch } from "../support/command.js";
import { scratch } from "../support/guest.js";

export type Files = Record<string, string | Buffer>;

const PACK = `
import base64, io, json, sys, tarfile, zipfile
out, files = io.BytesIO(), [(name, base64.b64decode(data)) for name, data in json.load(sys.stdin)]
if sys.argv[1] == "zip":
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files: archive.writestr(name, data)
else:
    with tarfile.open(fileobj=out, mode="w:gz", compresslevel=1) as archive:
        for name, data in files:
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
print(base64.b64encode(out.getvalue()).decode())`;

async function pack(kind: string, files: Files) {
  const input = JSON.stringify(
    Object.entries(files).map(([name, data]) => [name, Buffer.from(data).toString("base64")]),
  );
  return Buffer.from((await launch("python3", ["-c", PACK, kind], { input })).stdout, "base64");
}

export const zip = (files: Files) => pack("zip", files);
export const tar = (files: Files) => pack("tar", files);

export function folderOf(files: Files) {
  const root = scratch();
  for (const [name, data] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), data);
  }
  return root;
}
