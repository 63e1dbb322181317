// Decodes .bz2 as a stream, in a browser or in node. Call `init` once first.
import init, { Decoder } from "./pkg/bz2_stream.js";

export { init };

// Takes any iterable of compressed Uint8Arrays, async or not, and yields decoded ones.
// Nothing is read or decoded until the next piece is asked for, so memory stays bounded.
export async function* decodeBz2(chunks) {
  const decoder = new Decoder();
  try {
    for await (const chunk of chunks) {
      decoder.push(chunk);
      yield* pieces(decoder);
    }
    decoder.end();
    yield* pieces(decoder);
  } finally {
    decoder.free();
  }
}

function* pieces(decoder) {
  for (let piece = decoder.pull(); piece; piece = decoder.pull()) {
    yield piece;
  }
}
