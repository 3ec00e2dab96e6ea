/** The player on its own, in a page that carries its frames as gzip in base64. */

/** @import { Quality } from "./frames/quality.js" */
import { Store } from "../store.js";
import { BatchBuffer } from "./frames/buffer.js";
import { measureFrame } from "./frames/quality.js";
import { openStream, unpack } from "./frames/stream.js";
import { createPlayer } from "./player.js";
import { playerState } from "./state.js";
import { createThemeSwitch } from "./theme.js";
import { thumbnailFrames } from "./timeline/thumbnails.js";

const BUSY_MS = 8; // of work before yielding, so that playback stays smooth

const store = new Store(playerState());
document.body.append(createPlayer(store, { actions: [createThemeSwitch(store)] }));

const text = atob(document.getElementById("frames")?.textContent ?? "");
const bytes = new Uint8Array(text.length);
for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
const { header, frames } = await openStream(
  new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")),
);

const buffer = new BatchBuffer({ length: header.frames, preview: header.approximate });
store.set({ buffer });
for await (const frame of frames) {
  // A saved page may hold a later part of its batch.
  buffer.add(header, { ...frame, frame: buffer.frames.size });
  store.set({ framesReceived: buffer.frames.size });
}

const { start, stride } = thumbnailFrames(buffer.length);
const chosen = [...buffer.frames.keys()].filter((index) => index % stride === start);
store.set({ thumbnails: chosen.flatMap((index) => buffer.at(index) ?? []) });

/** @type {Quality} */
const quality = { coverage: [], purity: header.classes && [], out_of_area: [] };
let yieldedAt = performance.now();
for (const frame of buffer.frames.values()) {
  const { coverage, purity, out_of_area } = measureFrame(unpack(frame));
  quality.coverage.push(coverage);
  quality.purity?.push(purity);
  quality.out_of_area.push(out_of_area);
  if (performance.now() - yieldedAt < BUSY_MS) continue;
  await new Promise((resolve) => setTimeout(resolve));
  yieldedAt = performance.now();
}
store.set({ quality });
