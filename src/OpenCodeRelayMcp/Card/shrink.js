// A picked file as it is sent. A picture is drawn anew, which turns it upright and leaves out where it was taken.
import { h } from "./dom.js";

const LONGEST_SIDE = 2_000;
const THUMBNAIL_SIDE = 96;

// Beyond this length of its URL, a PNG is a photo and is better off as a JPEG.
const LONGEST_PNG = 2_000_000;
const MOST_BYTES = 5_000_000;

// By their first byte. Whatever else the browser can draw, such as HEIC, becomes a JPEG.
/** @type {Record<number, string>} */
const KEPT_TYPES = { 0x89: "png", 0x47: "gif", 0x52: "webp" };

/** @typedef {{ name: string, url: string, thumbnail?: string }} Picked */

/** @param {File} file @returns {Promise<Picked>} */
export async function shrink(file) {
  const [first] = new Uint8Array(await file.slice(0, 1).arrayBuffer());
  const bitmap = await createImageBitmap(file).catch(() => undefined);
  if (!bitmap && /jpeg|png|webp/.test(file.type) && [0xff, 0x89, 0x52].includes(first)) throw new Error("is a picture that cannot be read");

  // A small GIF keeps its frames, and holds no place.
  const isKept = !bitmap || (KEPT_TYPES[first] === "gif" && Math.max(bitmap.width, bitmap.height) <= LONGEST_SIDE);
  if (isKept && file.size > MOST_BYTES) throw new Error("is over 5 MB");
  const url = isKept ? await asItIs(file) : redrawn(bitmap, LONGEST_SIDE, KEPT_TYPES[first]);
  const named = `data:${url.slice(5, url.indexOf(";"))};name=${encodeURIComponent(file.name)}${url.slice(url.indexOf(";base64,"))}`;
  return { name: file.name, url: named, thumbnail: bitmap && redrawn(bitmap, THUMBNAIL_SIDE) };
}

/** @param {ImageBitmap} bitmap @param {number} side @returns {string} */
function redrawn(bitmap, side, type = "jpeg") {
  const scale = Math.min(1, side / Math.max(bitmap.width, bitmap.height));
  const [width, height] = [bitmap.width, bitmap.height].map((length) => Math.round(length * scale) || 1);
  const canvas = /** @type {HTMLCanvasElement} */ (h("canvas", { width, height }));
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  Object.assign(pen, { fillStyle: "white", imageSmoothingQuality: "high" });
  if (type === "jpeg") pen.fillRect(0, 0, width, height);
  pen.drawImage(bitmap, 0, 0, width, height);
  const url = canvas.toDataURL(`image/${type}`, 0.9);
  return type !== "jpeg" && url.length > LONGEST_PNG ? redrawn(bitmap, side) : url;
}

/** @param {File} file @returns {Promise<string>} */
const asItIs = (file) =>
  new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onloadend = () => (reader.error ? reject(new Error("cannot be read")) : resolve(String(reader.result)));
    reader.readAsDataURL(file);
  });
