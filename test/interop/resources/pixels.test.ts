/** Extracted images, read by icoutils and ImageMagick, must have the pixels that pekit decodes. */
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { decodeResource, type Pixels, resourceFiles } from "../../../src/executable/resources.js";
import { parse } from "../../../src/index.js";
import { open } from "../../../src/node/index.js";
import { decodePng } from "../../../src/resources/png.js";
import { corpusPeFiles } from "../../support/corpus.js";
import { fixturePath, SAMPLE, scratch } from "../../support/files.js";
import { withResources } from "../../support/resource-file.js";
import { pekit, tool } from "../../support/run.js";

interface Sample {
  label: string;
  path: string;
  images: Pixels[];
}

/** Saves each distinct resource of a type in the corpus. */
function extractAll(typeName: string) {
  const folder = scratch();
  const samples = new Map<string, Sample>();
  for (const source of [SAMPLE, fixturePath("resource-kinds.dll"), ...corpusPeFiles()]) {
    using file = open(source);
    for (const resource of file.resources.filter((each) => each.typeName === typeName)) {
      const [{ name, bytes }] = resourceFiles(file, resource);
      const digest = createHash("sha1").update(bytes).digest("hex");
      if (samples.has(digest)) continue;
      const path = join(folder, `${digest}-${name}`);
      const decoded = decodeResource(file, resource);
      writeFileSync(path, bytes);
      samples.set(digest, {
        label: `${source} ${name}`,
        path,
        images: decoded.images ?? [decoded.image],
      });
    }
  }
  return [...samples.values()];
}

/** The pixels of all the files, one image after another. */
function readWithMagick(paths: string[]) {
  const output = join(scratch(), "all.rgba");
  tool("convert", [...paths, "-depth", "8", `rgba:${output}`]);
  return readFileSync(output);
}

/** The largest difference in any channel. The colour of a clear pixel cannot be seen, and does not count. */
function difference(ours: Uint8Array, theirs: Uint8Array) {
  let largest = ours.length === theirs.length ? 0 : 255;
  for (let at = 0; at < ours.length; at++)
    if (ours[at | 3] !== 0 || theirs[at | 3] !== 0)
      largest = Math.max(largest, Math.abs(ours[at] - theirs[at]));
  return largest;
}

function mismatches(samples: Sample[], theirs: Uint8Array, tolerance = 0) {
  let at = 0;
  const wrong = samples.flatMap(({ label, images }) =>
    images.flatMap(({ width, height, rgba }) => {
      at += rgba.length;
      const largest = difference(rgba, theirs.subarray(at - rgba.length, at));
      return largest > tolerance ? [`${label} ${width}x${height}: ${largest}`] : [];
    }),
  );
  return at === theirs.length ? wrong : [`${at} bytes against ${theirs.length}`, ...wrong];
}

test.each([
  ["GROUP_ICON", 100],
  ["GROUP_CURSOR", 30],
])("every %s has the pixels that icotool reads", (typeName, least) => {
  const samples = extractAll(typeName);
  const pngs = samples.flatMap(({ path }) => {
    const folder = `${path}.d`;
    mkdirSync(folder);
    tool("icotool", ["--extract", "--output", folder, path]);
    const index = (name: string) => Number(/_(\d+)_\d+x\d+x\d+\.png$/.exec(name)?.[1]);
    return readdirSync(folder)
      .sort((a, b) => index(a) - index(b))
      .map((name) => join(folder, name));
  });
  expect(samples.length).toBeGreaterThan(least);
  expect(mismatches(samples, readWithMagick(pngs))).toEqual([]);
});

test("hot spots equal icotool's", () => {
  const samples = extractAll("GROUP_CURSOR");
  const listing = tool("icotool", ["--list", ...samples.map(({ path }) => path)]);
  const theirs = [...listing.matchAll(/hotspot-x=(\d+) --hotspot-y=(\d+)/g)].map(([, x, y]) => ({
    x: Number(x),
    y: Number(y),
  }));
  expect(theirs).toContainEqual({ x: 3, y: 5 });
  expect(samples.flatMap(({ images }) => images.map(({ hotSpot }) => hotSpot))).toEqual(theirs);
});

test("every bitmap has the pixels that ImageMagick reads", () => {
  const samples = extractAll("BITMAP");
  expect(samples.length).toBeGreaterThan(400);
  expect(mismatches(samples, readWithMagick(samples.map(({ path }) => path)))).toEqual([]);
});

const PICTURE = ["-seed", "1", "-size", "13x11", "plasma:", "-depth", "8"];
const CLEAR_CORNER = [
  "-alpha",
  "set",
  "-region",
  "4x4+0+0",
  "-channel",
  "A",
  "-evaluate",
  "set",
  "0",
  "+channel",
  "+region",
];

test.each([
  ["core header, 24 bits", "BMP2", ["-type", "TrueColor"]],
  ["core header, palette", "BMP2", ["-colors", "16"]],
  ["1 bit", "BMP3", ["-monochrome"]],
  ["8 bits", "BMP3", ["-colors", "100", "-compress", "none"]],
  ["RLE8", "BMP3", ["-colors", "100", "-compress", "RLE"]],
  ["5-6-5 bit fields", "BMP", ["-type", "TrueColor", "-define", "bmp:subtype=RGB565"]],
  ["V5 header with alpha", "BMP", CLEAR_CORNER],
])("a bitmap that ImageMagick writes: %s", (label, format, options) => {
  const path = join(scratch(), "picture.bmp");
  tool("convert", [...PICTURE, ...options, `${format}:${path}`]);
  const file = parse(withResources([{ type: 2, data: readFileSync(path).subarray(14) }]));
  const [resource] = file.resources;
  expect(Buffer.from(resourceFiles(file, resource)[0].bytes)).toEqual(readFileSync(path));
  // Five bits widen to eight by scaling here, and by repeating bits there.
  const tolerance = label.startsWith("5-6-5") ? 1 : 0;
  const images = [decodeResource(file, resource).image];
  expect(mismatches([{ label, path, images }], readWithMagick([path]), tolerance)).toEqual([]);
});

const PNG_KINDS: [colourType: number, depth: number, options: string[]][] = [
  ...[1, 2, 4, 8, 16].map((depth) => [
    0,
    depth,
    ["-colorspace", "Gray", "-depth", String(Math.min(depth, 8))],
  ]),
  ...[1, 2, 4, 8].map((depth) => [
    3,
    depth,
    ["-colors", String(2 ** Math.min(depth, 6)), "-strip"],
  ]),
  ...[8, 16].flatMap((depth) => [
    [2, depth, []],
    [2, depth, ["-fill", "red", "-draw", "point 1,1", "-transparent", "red"]],
    [4, depth, ["-colorspace", "Gray", "-depth", "8", ...CLEAR_CORNER]],
    [6, depth, CLEAR_CORNER],
  ]),
];

test.each(["none", "PNG"])(
  "PNG images of every colour type and depth, interlace %s",
  (interlace) => {
    const folder = scratch();
    const samples = PNG_KINDS.map(([colourType, depth, options], index) => {
      const path = join(folder, `${index}.png`);
      const defines = [
        "-define",
        `png:color-type=${colourType}`,
        "-define",
        `png:bit-depth=${depth}`,
      ];
      tool("convert", [...PICTURE, ...options, ...defines, "-interlace", interlace, path]);
      const png = readFileSync(path);
      expect([png[25], png[24], png[28]]).toEqual([
        colourType,
        depth,
        interlace === "none" ? 0 : 1,
      ]);
      return { label: `type ${colourType}, ${depth} bits`, path, images: [decodePng(png)] };
    });
    expect(mismatches(samples, readWithMagick(samples.map(({ path }) => path)))).toEqual([]);
  },
);

test("--png and the icon command write what wrestool and icotool take from the file", () => {
  const folder = scratch();
  tool("wrestool", ["--extract", "--type=14", "--output", join(folder, "theirs.ico"), SAMPLE]);
  tool("icotool", ["--extract", "theirs.ico"], { cwd: folder });
  pekit(["extract", SAMPLE, "-o", folder, "--type", "group_icon", "--png"]);
  pekit(["icon", SAMPLE, "-o", join(folder, "small.png"), "--size", "32"]);
  pekit(["icon", SAMPLE, "-o", join(folder, "large.png")]);
  const read = (...names: string[]) => readWithMagick(names.map((name) => join(folder, name)));
  const theirs = ["theirs_1_16x16x32.png", "theirs_2_32x32x32.png", "theirs_3_256x256x32.png"];
  const ours = [16, 32, 256].map((side) => `group_icon-1-en-US-${side}x${side}-32bit.png`);
  expect(difference(read(...ours), read(...theirs))).toBe(0);
  expect(difference(read("small.png", "large.png"), read(...theirs.slice(1)))).toBe(0);
});
