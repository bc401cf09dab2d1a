import { type Message, msg } from "../../bytes/message.js";

// Product ids are in the order in which Microsoft added its tools, so most come in regular runs.

/** Names for the ids from 0 to 0x9e. */
const EARLY_TOOLS = `Unknown Import0 Linker510 Cvtomf510 Linker600 Cvtomf600 Cvtres500 Utc11_Basic
Utc11_C Utc12_Basic Utc12_C Utc12_CPP AliasObj60 VisualBasic60 Masm613 Masm710
Linker511 Cvtomf511 Masm614 Linker512 Cvtomf512 Utc12_C_Std Utc12_CPP_Std Utc12_C_Book
Utc12_CPP_Book Implib700 Cvtomf700 Utc13_Basic Utc13_C Utc13_CPP Linker610 Cvtomf610
Linker601 Cvtomf601 Utc12_1_Basic Utc12_1_C Utc12_1_CPP Linker620 Cvtomf620 AliasObj70
Linker621 Cvtomf621 Masm615 Utc13_LTCG_C Utc13_LTCG_CPP Masm620 ILAsm100 Utc12_2_Basic
Utc12_2_C Utc12_2_CPP Utc12_2_C_Std Utc12_2_CPP_Std Utc12_2_C_Book Utc12_2_CPP_Book Implib622 Cvtomf622
Cvtres501 Utc13_C_Std Utc13_CPP_Std Cvtpgd1300 Linker622 Linker700 Export622 Export700
Masm700 Utc13_POGO_I_C Utc13_POGO_I_CPP Utc13_POGO_O_C Utc13_POGO_O_CPP Cvtres700 Cvtres710p Linker710p
Cvtomf710p Export710p Implib710p Masm710p Utc1310p_C Utc1310p_CPP Utc1310p_C_Std Utc1310p_CPP_Std
Utc1310p_LTCG_C Utc1310p_LTCG_CPP Utc1310p_POGO_I_C Utc1310p_POGO_I_CPP Utc1310p_POGO_O_C Utc1310p_POGO_O_CPP Linker624 Cvtomf624
Export624 Implib624 Linker710 Cvtomf710 Export710 Implib710 Cvtres710 Utc1310_C
Utc1310_CPP Utc1310_C_Std Utc1310_CPP_Std Utc1310_LTCG_C Utc1310_LTCG_CPP Utc1310_POGO_I_C Utc1310_POGO_I_CPP Utc1310_POGO_O_C
Utc1310_POGO_O_CPP AliasObj710 AliasObj710p Cvtpgd1310 Cvtpgd1310p Utc1400_C Utc1400_CPP Utc1400_C_Std
Utc1400_CPP_Std Utc1400_LTCG_C Utc1400_LTCG_CPP Utc1400_POGO_I_C Utc1400_POGO_I_CPP Utc1400_POGO_O_C Utc1400_POGO_O_CPP Cvtpgd1400
Linker800 Cvtomf800 Export800 Implib800 Cvtres800 Masm800 AliasObj800 PhoenixPrerelease
Utc1400_CVTCIL_C Utc1400_CVTCIL_CPP Utc1400_LTCG_MSIL Utc1500_C Utc1500_CPP Utc1500_C_Std Utc1500_CPP_Std Utc1500_CVTCIL_C
Utc1500_CVTCIL_CPP Utc1500_LTCG_C Utc1500_LTCG_CPP Utc1500_LTCG_MSIL Utc1500_POGO_I_C Utc1500_POGO_I_CPP Utc1500_POGO_O_C Utc1500_POGO_O_CPP
Cvtpgd1500 Linker900 Export900 Implib900 Cvtres900 Masm900 AliasObj900 Resource900
AliasObj1000 Cvtpgd1600 Cvtres1000 Export1000 Implib1000 Linker1000 Masm1000`;

const COMPILER_MODES = [
  "C",
  "CPP",
  "CVTCIL_C",
  "CVTCIL_CPP",
  "LTCG_C",
  "LTCG_CPP",
  "LTCG_MSIL",
  "POGO_I_C",
  "POGO_I_CPP",
  "POGO_O_C",
  "POGO_O_CPP",
];

function compilers(prefix: string): string[] {
  return COMPILER_MODES.map((mode) => `${prefix}_${mode}`);
}

function toolset(tools: number, compiler: number): string[] {
  const others = ["Cvtres", "Export", "Implib", "Linker", "Masm"].map((tool) => tool + tools);
  return [`AliasObj${tools}`, `Cvtpgd${compiler}`, ...others, ...compilers(`Utc${compiler}`)];
}

let toolNames: readonly string[] | undefined;

/** Microsoft's name for a product id, such as "Utc1900_CPP". */
export function toolName(productId: number): string | null {
  toolNames ??= [
    ...EARLY_TOOLS.split(/\s/),
    ...compilers("Phx1600"),
    ...compilers("Utc1600"),
    ...toolset(1010, 1610),
    ...toolset(1100, 1700),
    ...toolset(1200, 1800),
    ...toolset(1210, 1810),
    ...toolset(1400, 1900),
  ];
  return toolNames[productId] ?? null;
}

const LINKER = /^Linker/;
const ROLES: readonly (readonly [RegExp, Message])[] = [
  [/^Unknown/, msg`unmarked objects`],
  [/^Import0/, msg`imported functions`],
  [LINKER, msg`linker`],
  [/^Masm/, msg`assembler`],
  [/^(Cvtres|Resource)/, msg`resource converter`],
  [/^Implib/, msg`import library`],
  [/^Export/, msg`export file`],
  [/^AliasObj/, msg`alias object`],
  [/^Cvtomf/, msg`OMF converter`],
  [/^Cvtpgd/, msg`profile converter`],
  [/^ILAsm/, msg`IL assembler`],
  [/Basic/, msg`Visual Basic compiler`],
  [/_MSIL/, msg`MSIL compiler`],
  [/_CPP/, msg`C++ compiler`],
  [/_C/, msg`C compiler`],
];

/** What a tool does, in plain words. */
export function toolRole(name: string | null): Message | null {
  return ROLES.find(([pattern]) => pattern.test(name ?? ""))?.[1] ?? null;
}

export function isLinker(name: string | null): boolean {
  return LINKER.test(name ?? "");
}

type Releases = readonly (readonly [from: number, release: string])[];

const RELEASES_BY_ID: Releases = [
  [0xd9, "2013"],
  [0xc7, "2012"],
  [0x98, "2010"],
  [0x83, "2008"],
  [0x6d, "2005"],
  [0x5a, ".NET 2003"],
];
// Every release since 2015 uses the same ids, so only the build number tells them apart.
const RELEASES_BY_BUILD: Releases = [
  [35700, "2026"],
  [30400, "2022"],
  [27500, "2019"],
  [25000, "2017"],
  [0, "2015"],
];
const FIRST_ID_OF_2015 = 0xfd;

/** The Visual Studio that a tool came with, where its id and build tell. */
export function toolRelease(productId: number, build: number): string | null {
  const name = toolName(productId);
  if (name === null) return null;
  if (/^Utc12|6\d\d?$/.test(name) && productId < 0x5a) return "Visual Studio 6.0";
  if (/^Utc13_|70?0$/.test(name) && productId < 0x5a) return "Visual Studio .NET 2002";
  const [releases, key] =
    productId >= FIRST_ID_OF_2015 ? [RELEASES_BY_BUILD, build] : [RELEASES_BY_ID, productId];
  const release = releases.find(([from]) => key >= from)?.[1];
  return release ? `Visual Studio ${release}` : null;
}
