// Decodes standard input to standard output: node bzcat.mjs < FILE.bz2
import { readFile } from "node:fs/promises";
import { pipeline } from "node:stream/promises";

import { decodeBz2, init } from "./bz2.mjs";

// A browser fetches the module itself, but node cannot fetch a file.
await init({ module_or_path: await readFile(new URL("pkg/bz2_stream_bg.wasm", import.meta.url)) });
try {
  await pipeline(process.stdin, decodeBz2, process.stdout);
} catch (error) {
  console.error(`bzcat.mjs: ${error.message}`);
  process.exitCode = 2;
}
