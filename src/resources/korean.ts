/**
 * Code page 949 is EUC-KR plus the 8,822 Hangul syllables that EUC-KR lacks, in Unicode's order.
 * Browsers decode those, and Node's TextDecoder does not.
 */
const FIRST_SYLLABLE = 0xac00;
const LAST_SYLLABLE = 0xd7a3;
const FIRST_STANDARD = 0xa1;

let additions: Map<number, string> | undefined;

function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

function listAdditions(decoder: TextDecoder): Map<number, string> {
  const standardCodes = range(0xb0, 0xc8).flatMap((lead) =>
    range(FIRST_STANDARD, 0xfe).flatMap((trail) => [lead, trail]),
  );
  const standard = new Set(decoder.decode(Uint8Array.from(standardCodes)));
  const trails = [...range(0x41, 0x5a), ...range(0x61, 0x7a), ...range(0x81, 0xfe)];
  const codes = range(0x81, 0xc6).flatMap((lead) =>
    trails
      .filter((trail) => Math.min(lead, trail) < FIRST_STANDARD)
      .map((trail) => lead * 256 + trail),
  );
  const syllables = range(FIRST_SYLLABLE, LAST_SYLLABLE)
    .map((code) => String.fromCharCode(code))
    .filter((syllable) => !standard.has(syllable));
  return new Map(syllables.map((syllable, index) => [codes[index] ?? 0, syllable]))
    .set(0xa2e6, "€")
    .set(0xa2e7, "®");
}

/** `decoder` is one for EUC-KR. */
export function decodeKorean(bytes: Uint8Array, decoder: TextDecoder): string {
  additions ??= listAdditions(decoder);
  let text = "";
  let start = 0;
  for (let at = 0; at < bytes.length; at += (bytes[at] ?? 0) > 0x80 ? 2 : 1) {
    const addition = additions.get((bytes[at] ?? 0) * 256 + (bytes[at + 1] ?? 0));
    if (addition === undefined) continue;
    text += decoder.decode(bytes.subarray(start, at)) + addition;
    start = at + 2;
  }
  return text + decoder.decode(bytes.subarray(start));
}
