/** What a DLL's name alone says about it. Every name here is in lower case. */
import { msg } from "../../bytes/message.js";

function dlls(list: string): Set<string> {
  const names = list.trim().split(/\s+/);
  return new Set(names.map((name) => (name.includes(".") ? name : `${name}.dll`)));
}

/** Windows' KnownDLLs and what they import: a copy beside the program is never loaded. */
const KNOWN = dlls(`
  advapi32 bcrypt bcryptprimitives cfgmgr32 clbcatq combase comdlg32 coml2 crypt32 gdi32 gdi32full
  gdiplus imagehlp imm32 kernel32 kernelbase msctf msvcp_win msvcrt normaliz nsi ntdll ole32 oleaut32
  psapi rpcrt4 sechost setupapi shcore shell32 shlwapi ucrtbase user32 win32u wintrust wldap32 wow64
  wow64cpu wow64win ws2_32
`);

/** The rest of what programs link to in a desktop installation of Windows 10 or 11. */
const WINDOWS = dlls(`
  aclui activeds adsldpc advpack amsi apphelp atl atlthunk authz avicap32 avifil32 avrt bcp47langs
  bluetoothapis browcli bthprops.cpl cabinet certadm certcli chakra cldapi clfsw32 clusapi comctl32
  compstui computecore computenetwork computestorage comsvcs coremessaging credui crtdll cryptbase
  cryptdlg cryptdll cryptnet cryptsp cryptui cryptxml cscapi ctl3d32 d2d1 d3d10 d3d10_1 d3d10core
  d3d11 d3d12 d3d8 d3d9 d3dcompiler_47 d3dxof davclnt davhlpr dbgcore dbgeng dbghelp dbgmodel
  dciman32 dcomp ddraw deviceaccess devmgr devobj devrtl dfscli dhcpcsvc dhcpcsvc6 dhcpsapi dinput
  dinput8 directml dismapi dnsapi dpapi dplayx dpnet dsound dsparse dsprop dsrole dssec dsuiext
  dwmapi dwrite dxcore dxgi dxva2 eappcfg eappprxy efswrt elscore esent evr faultrep feclient
  firewallapi fltlib fontsub fwpuclnt glu32 gpapi gpedit hhctrl.ocx hid hlink hnetcfg httpapi icm32
  icmp icmui icu icuin icuuc ieframe iertutil imgutil inetcomm inkobjcore iphlpapi iscsidsc jsproxy
  kerberos ksuser ktmw32 loadperf locationapi logoncli lz32 magnification mapi32 mf mfc40 mfc40u
  mfc42 mfc42u mfcore mfplat mfplay mfreadwrite mfsensorgroup mfsrcsnk mgmtapi mi mlang mmdevapi mpr
  mprapi mqrt msacm32 msasn1 mscms mscoree msdelta msdmo msdrm msftedit mshtml msi msimg32 mspatcha
  mspatchc msports mssign32 mstask msvbvm60 msvcirt msvcp110_win msvcp60 msvcrt20 msvcrt40 msvfw32
  mswsock msxml3 msxml6 mtxdm ncrypt nddeapi ndfapi netapi32 netjoin netsh.exe netutils newdev
  ninput ntdsapi ntlanman ntmarta odbc32 odbcbcp odbccp32 oleacc olecli32 oledlg olepro32 olesvr32
  opengl32 p2p pdh peerdist powrprof prntvpt profapi projectedfslib propsys quartz query qwave
  rasapi32 rasdlg regapi resutils riched20 riched32 rometadata rpcns4 rsaenh rstrtmgr rtm rtutils
  rtworkq samcli samlib sas scarddlg schannel schedcli scrrun secur32 security sensapi sensorsapi
  sfc sfc_os shdocvw shfolder slc slwga snmpapi spoolss sppc srclient srvcli sspicli sti sxs t2embed
  tapi32 taskschd tbs tdh tokenbinding traffic twinapi twinapi.appcore.dll txfw32 uiautomationcore
  umpdc url urlmon userenv usp10 utildll uxtheme vcruntime140_clr0400 vdmdbg version vertdll
  virtdisk vssapi wcmapi wdscore webauthn webservices websocket wecapi wer wevtapi wimgapi winbio
  winbrand windows.data.pdf.dll windows.networking.dll windows.storage.dll windows.ui.dll
  windowscodecs winfax winhttp winhvemulation winhvplatform wininet winmm winmmbase winnsi winscard
  winspool.drv winsqlite3 winsta wintypes winusb wkscli wlanapi wlanui wlanutil wldp wmi wmvcore
  wofutil wscapi wsdapi wslapi wsmsvc wsnmp32 wsock32 wtsapi32 xaudio2_8 xaudio2_9 xinput1_4
  xinput9_1_0 xinputuap xmllite xolehlp xpsprint
`);

/** What drivers link to. */
const KERNEL = dlls(`
  bootvid ci classpnp.sys clfs.sys cng.sys drmk.sys dxgkrnl.sys fltmgr.sys fwpkclnt.sys hal hidclass.sys
  hidparse.sys kdcom ks.sys ksecdd.sys msrpc.sys ndis.sys netio.sys ntoskrnl.exe portcls.sys pshed
  scsiport.sys storport.sys tdi.sys usbd.sys videoprt.sys wdfldr.sys win32k.sys wmilib.sys wpprecorder.sys
`);

const RUNTIMES: readonly (readonly [RegExp, Runtime])[] = [
  [
    /^(ucrtbased|msvc(rt|irt|[rpm]\d+)d|(msvcp|vcruntime)\d+(_\d)?d(_\w+)?|vcruntime\d+_threadsd|(concrt|vccorlib|vcomp|vcamp)\d+d|libomp\d+d\.\w+|mfc[mnod]?\d+u?d)\.dll$/,
    "msvc-debug",
  ],
  [
    /^(msvc[rpm]|vcruntime|concrt|vccorlib|vcomp|vcamp|mfcm?|atl)([7-9]\d|1\d\d)(?!_win|_clr)\w*\.dll$/,
    "msvc",
  ],
  [
    /^lib(gcc_s_\w+|stdc\+\+|winpthread|gomp|ssp|atomic|quadmath|gfortran|objc|c\+\+|unwind|mcfgthread)(-\d+)?\.dll$/,
    "mingw",
  ],
  [
    /^(d3dx(9|10|11)_\d+|d3dcompiler_(3\d|4[0-3])|xinput1_[1-3]|x3daudio1_\d|xapofx1_\d)\.dll$/,
    "directx",
  ],
];

export const RUNTIME_NAMES = {
  "msvc-debug": msg`the Visual C++ debug runtime`,
  msvc: msg`the Visual C++ runtime`,
  mingw: msg`the MinGW runtime`,
  directx: msg`the DirectX SDK runtime`,
} as const;
export type Runtime = keyof typeof RUNTIME_NAMES;

/** The key under which the loader knows a module. A final dot means "no extension". */
export function moduleKey(name: string): string {
  const key = name.toLowerCase();
  return key.endsWith(".") ? key.slice(0, -1) : key.includes(".") ? key : `${key}.dll`;
}

export function baseName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf("/"), path.lastIndexOf("\\")) + 1);
}

export function isApiSet(key: string): boolean {
  return key.startsWith("api-") || key.startsWith("ext-");
}

export function isKnownDll(key: string): boolean {
  return KNOWN.has(key);
}

export function isWindowsDll(key: string): boolean {
  return KNOWN.has(key) || WINDOWS.has(key) || KERNEL.has(key) || /^(api|ext)-ms-/.test(key);
}

export function isDebugRuntime(key: string): boolean {
  return runtimeOf(key) === "msvc-debug";
}

/** The runtime that a DLL belongs to, if it is one that a developer's machine has and a user's may not. */
export function runtimeOf(key: string): Runtime | null {
  return isWindowsDll(key) ? null : (RUNTIMES.find(([name]) => name.test(key))?.[1] ?? null);
}
