/** Under the names of layouts: fields | explanation | in Chinese. */
export const DIRECTORY_FIELDS: string = `
IMAGE_EXPORT_DIRECTORY, IMAGE_RESOURCE_DIRECTORY, IMAGE_DEBUG_DIRECTORY, IMAGE_LOAD_CONFIG_DIRECTORY
characteristics | Reserved; it should be zero. | 保留，应为零。
timeDateStamp | When this data was made; often not set. | 此数据的生成时间，常常未设置。
majorVersion | This data's major version; usually zero. | 此数据的主版本号，通常为零。
minorVersion | This data's minor version; usually zero. | 此数据的次版本号，通常为零。

IMAGE_EXPORT_DIRECTORY
name | Points to the name that the module was linked under. | 指向模块链接时使用的名称。
base | The ordinal of the address table's first slot. | 地址表第一项的序号。
numberOfFunctions | The number of slots in the address table. | 地址表的项数。
numberOfNames | The number of names, and of entries in the ordinal table. | 名称的数量，也是序号表的项数。
addressOfFunctions | Points to the export address table. | 指向导出地址表。
addressOfNames | Points to the sorted table of names. | 指向已排序的名称表。
addressOfNameOrdinals | Points to the table that gives each name its slot. | 指向把名称对应到地址表项的序号表。

EXPORT_ADDRESS
rva | The export's code or data, or the text of a forwarder. | 导出项的代码或数据，或转发字符串。
EXPORT_NAME_POINTER
name | Points to an export's name. | 指向导出项的名称。
EXPORT_NAME_ORDINAL
index | The name's slot in the address table. Add the base for its ordinal. | 该名称在地址表中的位置，加上基数即为序号。

IMAGE_IMPORT_DESCRIPTOR
originalFirstThunk | Points to the lookup table; 0 if only the address table has the names. | 指向查找表；为 0 时名称只在地址表中。
timeDateStamp | 0 unless the imports are bound; -1 refers to the bound imports. | 未绑定时为 0；-1 表示另见绑定导入目录。
forwarderChain | In old-style binding, the first import that is forwarded. | 旧式绑定中第一个被转发的导入项。
name | Points to the DLL's name. | 指向 DLL 的名称。
firstThunk | Points to the address table, which the loader fills. | 指向由加载器填写的地址表。

IMAGE_THUNK_DATA
value | Points to a hint and a name; with the top bit set, an ordinal. | 指向提示值和名称；最高位为 1 时表示序号。
IMAGE_IMPORT_BY_NAME
hint | Where the loader looks first in the DLL's table of names. | 加载器在 DLL 名称表中首先查看的位置。

IMAGE_DELAYLOAD_DESCRIPTOR
attributes | Bit 0 says that the other fields are RVAs rather than VAs. | 第 0 位表示其余字段是 RVA 而不是 VA。
name | Points to the DLL's name. | 指向 DLL 的名称。
moduleHandle | Where the DLL's handle is kept once it is loaded. | DLL 加载后存放其句柄的位置。
delayImportAddressTable | Points to the addresses, which at first lead to loading stubs. | 指向地址表，其中各项起初指向加载存根。
delayImportNameTable | Points to the table of names and ordinals. | 指向名称和序号的表。
boundDelayImportTable | Points to addresses that were bound in advance, if any. | 指向预先绑定的地址（如有）。
unloadDelayImportTable | Points to a copy of the address table, for unloading. | 指向地址表的副本，用于卸载。
timeStamp | The time stamp of the DLL that it is bound to, or 0. | 所绑定 DLL 的时间戳，未绑定则为 0。

IMAGE_BOUND_IMPORT_DESCRIPTOR, IMAGE_BOUND_FORWARDER_REF
timeDateStamp | The binding holds only while the DLL has this time stamp. | 仅当 DLL 的时间戳与此相同时绑定才有效。
offsetModuleName | The DLL's name, counted from the start of the directory. | DLL 名称的位置，相对于目录起点。
numberOfModuleForwarderRefs | The number of DLLs that it forwards to, which follow. | 其后所列转发目标 DLL 的数量。

IMAGE_RESOURCE_DIRECTORY
numberOfNamedEntries | The number of entries with names, which come first. | 以名称标识的条目数，这些条目排在前面。
numberOfIdEntries | The number of entries with numbers. | 以数字标识的条目数。
IMAGE_RESOURCE_DIRECTORY_ENTRY
name | A number, or with the top bit set, the offset of a name. | 数字标识；最高位为 1 时是名称的偏移。
offsetToData | The offset of a data entry, or with the top bit set, of a directory. | 数据条目的偏移；最高位为 1 时是子目录的偏移。
IMAGE_RESOURCE_DATA_ENTRY
offsetToData | The resource's bytes. Unlike the tree's offsets, this is an RVA. | 资源数据的位置。与树中其他偏移不同，这是 RVA。
size | The resource's size in bytes. | 资源的字节数。
codePage | The code page of text in the resource; usually 0. | 资源中文本的代码页，通常为 0。

RESOURCEHEADER (sizes)
dataSize | The resource's size in bytes, without padding. | 资源的字节数，不含填充。
headerSize | This header's size, with the type and the name. | 此头的大小，包括类型和名称。
RESOURCEHEADER (number)
mark | 0xFFFF, which says that a number follows, not a name. | 0xFFFF，表示其后是编号而非名称。
id | The number: first of the type, then of the resource. | 编号：先是类型的编号，然后是资源的编号。
RESOURCEHEADER (attributes)
dataVersion | The version of the data's format; usually 0. | 数据格式的版本，通常为 0。
memoryFlags | How 16-bit Windows kept the resource in memory. Now ignored. | 16 位 Windows 在内存中保存该资源的方式，现已忽略。
languageId | The resource's language. | 资源的语言。
version | A number for tools, from the script's VERSION statement. | 供工具使用的数值，来自脚本的 VERSION 语句。
characteristics | A number for tools, from the script's CHARACTERISTICS statement. | 供工具使用的数值，来自脚本的 CHARACTERISTICS 语句。

IMAGE_BASE_RELOCATION
virtualAddress | The 4 KiB page to which this block's entries apply. | 此块各条目所针对的 4 KiB 页。
sizeOfBlock | The block's size, this header included. | 块的大小，包括此头。
BASE_RELOCATION_ENTRY
typeAndOffset | The kind of fixup in the top 4 bits, its place in the page in the rest. | 高 4 位是修正类型，其余是页内偏移。

IMAGE_DEBUG_DIRECTORY
type | The kind of debug data. | 调试数据的类型。
sizeOfData | The data's size in bytes. | 数据的字节数。
addressOfRawData | The data's address in memory; 0 if it is not loaded. | 数据在内存中的地址，不加载则为 0。
pointerToRawData | The data's file offset. | 数据的文件偏移。

CV_INFO_PDB70, CV_INFO_PDB20
signature | The format: "RSDS" today, "NB10" in older files. | 格式：现在为“RSDS”，旧文件为“NB10”。
guid | Identifies the PDB, which must have the same GUID. | PDB 的标识，PDB 中的 GUID 必须与此相同。
age | How often the PDB has been written; it must match too. | PDB 被写入的次数，也必须匹配。
offset | 0, because the symbols are in another file. | 为 0，因为符号在另一个文件中。
timeDateStamp | Identifies the PDB, which must have the same stamp. | PDB 的标识，PDB 中的时间戳必须与此相同。

IMAGE_COFF_SYMBOLS_HEADER
numberOfSymbols | The number of symbol records. | 符号记录的数量。
lvaToFirstSymbol | The symbols, counted from this header. | 符号表的位置，相对于此头。
numberOfLinenumbers | The number of line numbers. | 行号的数量。
lvaToFirstLinenumber | The line numbers, counted from this header. | 行号表的位置，相对于此头。
rvaToFirstByteOfCode | Where the code starts. | 代码的起点。
rvaToLastByteOfCode | Where the code ends. | 代码的终点。
rvaToFirstByteOfData | Where the data starts. | 数据的起点。
rvaToLastByteOfData | Where the data ends. | 数据的终点。

OMAP
rva | An address on one side of a rearrangement of the code. | 代码重排一侧的地址。
rvaTo | The matching address on the other side; 0 if there is none. | 另一侧对应的地址，没有则为 0。

VC_FEATURE
preVc11 | The object files from compilers before Visual C++ 11. | 由 Visual C++ 11 之前的编译器生成的目标文件数。
cAndCpp | The object files compiled from C or C++. | 由 C 或 C++ 编译而来的目标文件数。
gs | The object files compiled with /GS, the stack cookie. | 使用 /GS（堆栈 Cookie）编译的目标文件数。
sdl | The object files compiled with /sdl. | 使用 /sdl 编译的目标文件数。
guardN | The object files marked guardN by the compiler. | 被编译器标记为 guardN 的目标文件数。

POGO_ENTRY
rva | Where a group of the linker's input sections starts. | 链接器的一组输入节的起点。
size | The group's size. Its name follows. | 该组的大小，其后是它的名称。
EX_DLLCHARACTERISTICS
flags | More defences that the image supports, such as the CET shadow stack. | 映像支持的其他防护措施，例如 CET 影子堆栈。

FPO_DATA
ulOffStart | Where the function starts. | 函数的起点。
cbProcSize | The size of its code. | 函数代码的大小。
cdwLocals | The size of its local variables, in units of 4 bytes. | 局部变量的大小，以 4 字节计。
cdwParams | The size of its parameters, in units of 4 bytes. | 参数的大小，以 4 字节计。
bits | The prolog's size, the saved registers and the kind of frame. | 序言大小、保存的寄存器数和栈帧类型。

IMAGE_DEBUG_MISC
dataType | 1 if the data is the name of the image or its .DBG file. | 为 1 表示数据是映像或其 .DBG 文件的名称。
length | The record's size, this header included. | 记录的大小，包括此头。
unicode | Whether the name is in UTF-16. | 名称是否为 UTF-16。

IMAGE_TLS_DIRECTORY
startAddressOfRawData | The start of the template that each thread gets a copy of. | 模板的起点，每个线程都会得到它的一份副本。
endAddressOfRawData | The end of the template. | 模板的终点。
addressOfIndex | Where the loader stores this module's TLS index. | 加载器存放本模块 TLS 索引的位置。
addressOfCallBacks | Points to the list of callbacks, which a zero ends. | 指向以零结束的回调函数列表。
sizeOfZeroFill | The number of zero bytes added after the template. | 模板之后补零的字节数。
characteristics | The alignment of each thread's copy. | 各线程副本的对齐方式。
PIMAGE_TLS_CALLBACK
callback | Runs before the entry point, and when threads start and end. | 在入口点之前以及线程启动和结束时运行。

IMAGE_LOAD_CONFIG_DIRECTORY
size | This structure's size, which tells which fields it has. | 此结构的大小，由此可知它有哪些字段。
globalFlagsClear | The system's debugging flags to turn off for this process. | 要为此进程清除的全局调试标志。
globalFlagsSet | The system's debugging flags to turn on for this process. | 要为此进程设置的全局调试标志。
criticalSectionDefaultTimeout | How long a critical section may be waited for. | 等待临界区的默认超时。
deCommitFreeBlockThreshold | The size of a free heap block that is given back to the system. | 空闲堆块达到此大小才归还系统。
deCommitTotalFreeThreshold | The total free heap above which memory is given back. | 堆的空闲总量超过此值才归还内存。
lockPrefixTable | The LOCK prefixes to remove on a single x86 processor. | 在单处理器 x86 上可去掉的 LOCK 前缀列表。
maximumAllocationSize | The largest heap allocation. | 堆的最大分配大小。
virtualMemoryThreshold | Larger heap blocks come straight from virtual memory. | 更大的堆块直接从虚拟内存分配。
processHeapFlags | The flags with which the process's heap is made. | 创建进程堆时使用的标志。
processAffinityMask | The processors that the process may run on. | 进程可以使用的处理器。
csdVersion | The service pack's version. | Service Pack 版本。
dependentLoadFlags | Where the loader may search for this module's DLLs. | 加载器可以在哪些位置搜索本模块依赖的 DLL。
editList | Reserved for the system. | 保留给系统使用。
securityCookie | Points to the secret with which /GS guards the stack. | 指向 /GS 用于保护堆栈的随机值。
seHandlerTable | Points to the sorted table of safe exception handlers, on x86. | 指向 x86 上已排序的安全异常处理程序表。
seHandlerCount | The number of safe exception handlers. | 安全异常处理程序的数量。
guardCFCheckFunctionPointer | Where the loader puts the function that checks an indirect call. | 加载器存放间接调用检查函数的位置。
guardCFDispatchFunctionPointer | Where it puts the function that checks and then makes the call. | 加载器存放“检查并调用”函数的位置。
guardCFFunctionTable | Points to the table of functions that may be called indirectly. | 指向允许被间接调用的函数的表。
guardCFFunctionCount | The number of functions that may be called indirectly. | 允许被间接调用的函数的数量。
guardFlags | Which parts of Control Flow Guard the image has. | 映像具备控制流防护的哪些部分。
codeIntegrityFlags | Says whether code integrity information is present. | 指示是否有代码完整性信息。
codeIntegrityCatalog | The index of the catalogue; 0xFFFF if there is none. | 目录的索引，没有则为 0xFFFF。
codeIntegrityCatalogOffset | The image's place in that catalogue. | 映像在该目录中的位置。
codeIntegrityReserved | Reserved; it should be zero. | 保留，应为零。
guardAddressTakenIatEntryTable | Points to the table of imports whose addresses are taken. | 指向被取地址的导入项的表。
guardAddressTakenIatEntryCount | The number of imports whose addresses are taken. | 被取地址的导入项的数量。
guardLongJumpTargetTable | Points to the table of places to which longjmp may return. | 指向 longjmp 可返回位置的表。
guardLongJumpTargetCount | The number of places to which longjmp may return. | longjmp 可返回位置的数量。
dynamicValueRelocTable | Points to the dynamic relocations, in older images. | 在较早的映像中指向动态重定位表。
chpeMetadataPointer | Points to the metadata of a hybrid image, such as ARM64EC. | 指向 ARM64EC 等混合映像的元数据。
guardRFFailureRoutine | Runs when Return Flow Guard finds a fault; obsolete. | 返回流防护发现错误时运行的例程，已废弃。
guardRFFailureRoutineFunctionPointer | Where the address of that routine is kept; obsolete. | 存放该例程地址的位置，已废弃。
dynamicValueRelocTableOffset | The offset of the dynamic relocations in their section. | 动态重定位表在其所在节中的偏移。
dynamicValueRelocTableSection | The section that holds the dynamic relocations, from 1. | 动态重定位表所在节的编号，从 1 起。
guardRFVerifyStackPointerFunctionPointer | Where Return Flow Guard's stack check is kept; obsolete. | 存放返回流防护堆栈检查函数的位置，已废弃。
hotPatchTableOffset | Where the table for patching the running image lies. | 热修补表的位置。
enclaveConfigurationPointer | Points to the settings of an enclave. | 指向安全飞地的配置。
volatileMetadataPointer | Points to the memory accesses that an emulator must keep in order. | 指向模拟器必须保持顺序的内存访问列表。
guardEHContinuationTable | Points to the places where code may go on after an exception. | 指向异常之后可继续执行位置的表。
guardEHContinuationCount | The number of those places. | 异常之后可继续执行位置的数量。
guardXFGCheckFunctionPointer | Where the function that also checks a call's type is kept. | 存放 XFG（同时检查函数类型）检查函数的位置。
guardXFGDispatchFunctionPointer | Where the function that checks the type and calls is kept. | 存放 XFG“检查并调用”函数的位置。
guardXFGTableDispatchFunctionPointer | The same, for calls through a table. | 存放 XFG 表分派函数的位置。
castGuardOsDeterminedFailureMode | Where Windows says what a bad C++ cast is to cause. | Windows 在此指定非法 C++ 类型转换的处理方式。
guardMemcpyFunctionPointer | Where the address of a guarded memcpy is kept. | 存放受保护的 memcpy 地址的位置。
umaFunctionPointers | Points to the functions by which a driver reaches user memory. | 指向驱动程序访问用户态内存所用的函数。

RVA_TABLE_ENTRY, GUARD_TABLE_ENTRY
rva | An address that the table allows. | 此表允许的一个地址。
flags | Says if the target is suppressed, or has more checks. | 指示该目标是否被禁用或另有检查。

IMAGE_DYNAMIC_RELOCATION_TABLE
version | The format of the entries: 1 or 2. | 条目的格式：1 或 2。
size | The size of the entries that follow. | 其后各条目的总大小。
IMAGE_DYNAMIC_RELOCATION, IMAGE_DYNAMIC_RELOCATION_V2
symbol | The kind of patch, or the address that it refers to. | 修补的类型，或它引用的地址。
baseRelocSize, fixupInfoSize | The size of the fixups that follow. | 其后修正项的总大小。
headerSize | This header's size. | 此头的大小。
symbolGroup | The group that the symbol belongs to. | 符号所属的组。
flags | Options for the patch. | 修补的选项。

IMAGE_ARM64EC_METADATA
version | The version of this structure. | 此结构的版本。
codeMap | Points to the ranges of ARM64, ARM64EC and x64 code. | 指向 ARM64、ARM64EC 和 x64 代码的范围表。
codeMapCount | The number of those ranges. | 代码范围的数量。
codeRangesToEntryPoints | Points to the table from x64 thunks to their entry points. | 指向从 x64 转接代码到入口点的表。
codeRangesToEntryPointsCount | The number of entries from thunks to entry points. | 转接代码到入口点表的条目数。
redirectionMetadata | Points to the table that lets native callers skip thunks. | 指向使原生调用方跳过转接代码的表。
redirectionMetadataCount | The number of redirections. | 重定向的数量。
dispatchCallNoRedirect | Where the loader puts the helper that enters x64 code. | 加载器存放进入 x64 代码的辅助函数的位置。
dispatchRet | Where it puts the helper that returns to x64 code. | 加载器存放返回 x64 代码的辅助函数的位置。
dispatchCall | Where it puts the helper that checks a call's architecture. | 加载器存放检查调用目标体系结构的辅助函数的位置。
dispatchIcall | Where it puts that helper for indirect calls. | 加载器存放间接调用检查函数的位置。
dispatchIcallCfg | Where it puts that helper for indirect calls under CFG. | 加载器存放带 CFG 的间接调用检查函数的位置。
dispatchFptr | Where it puts the helper for calls through function pointers. | 加载器存放函数指针调用辅助函数的位置。
alternateEntryPoint | The entry point for the image's other architecture. | 映像另一种体系结构的入口点。
auxiliaryIat | Points to the import address table for ARM64EC callers. | 指向供 ARM64EC 调用方使用的导入地址表。
auxiliaryIatCopy | Points to a copy of that table, from which it is restored. | 指向该表的副本，用于还原。
auxiliaryDelayloadIat | Points to the delay-load address table for ARM64EC callers. | 指向供 ARM64EC 调用方使用的延迟加载地址表。
auxiliaryDelayloadIatCopy | Points to a copy of the delay-load table. | 指向延迟加载地址表的副本。
getX64InformationFunctionPointer | Where the helper that reads the emulator's state is kept. | 存放读取模拟器状态的辅助函数的位置。
setX64InformationFunctionPointer | Where the helper that sets the emulator's state is kept. | 存放设置模拟器状态的辅助函数的位置。
extraRfeTable | Points to the exception table of the other architecture. | 指向另一种体系结构的异常表。
extraRfeTableSize | The size of that exception table. | 该异常表的大小。
hybridImageInfoBitfield | Flags of the hybrid image. | 混合映像的标志。
IMAGE_CHPE_RANGE_ENTRY
startAndKind | The range's RVA, with its architecture in the lowest bits. | 范围的 RVA，最低几位表示体系结构。
length | The range's size. | 范围的大小。
IMAGE_ARM64EC_CODE_RANGE_ENTRY_POINT
startRva | Where the x64 thunk starts. | x64 转接代码的起点。
endRva | Where the x64 thunk ends. | x64 转接代码的终点。
entryPoint | The entry point for that range. | 该范围的入口点。
IMAGE_ARM64EC_REDIRECTION_ENTRY
source | An x64 thunk. | x64 转接代码。
destination | The ARM64EC function that it leads to. | 它指向的 ARM64EC 函数。

IMAGE_RUNTIME_FUNCTION_ENTRY, IMAGE_ARM64_RUNTIME_FUNCTION_ENTRY, IMAGE_ALPHA_RUNTIME_FUNCTION_ENTRY, IMAGE_CE_RUNTIME_FUNCTION_ENTRY, UNWIND_HANDLER
beginAddress, funcStart | Where the function starts. | 函数的起点。
endAddress | The first byte after the function. | 函数结束后的第一个字节。
unwindInfoAddress | Points to its unwind information. | 指向其展开信息。
unwindData | Points to its unwind information, or holds it packed. | 指向其展开信息，或直接存放压缩后的展开信息。
lengths | The lengths of the prolog and the function, and two flags. | 序言和函数的长度，以及两个标志。
exceptionHandler | The function that handles its exceptions. | 处理其异常的函数。
handlerData | Data for that handler. | 传给处理程序的数据。
prologEndAddress | The first instruction after the prolog. | 序言之后的第一条指令。
UNWIND_INFO
versionAndFlags | The version in the low 3 bits; above, whether a handler or a chain follows. | 低 3 位是版本，其余位表示其后是否有处理程序或链式条目。
sizeOfProlog | The size of the function's prolog. | 函数序言的大小。
countOfCodes | The number of 2-byte slots of unwind codes. | 展开代码占用的 2 字节槽位数。
frameRegisterAndOffset | The frame register below; above, its offset in units of 16 bytes. | 低 4 位是帧寄存器，高 4 位是其偏移（以 16 字节计）。
IMAGE_ARM64_RUNTIME_FUNCTION_ENTRY_XDATA
headerData | The function's length, and the counts of epilogs and code words. | 函数长度，以及尾声和展开代码字的数量。
ARM64_EPILOG_SCOPE
scope | Where an epilog starts, and its first unwind code. | 尾声的起点及其第一个展开代码。

WIN_CERTIFICATE
length | The entry's size, this header included. | 条目的大小，包括此头。
revision | The version of this structure; 0x200 today. | 此结构的版本，现为 0x200。
certificateType | What follows: for Authenticode, PKCS signed data. | 其后数据的类型；Authenticode 为 PKCS 签名数据。

IMAGE_ARCHITECTURE_HEADER
mask | The processor feature that the patches depend on. | 这些修补所依赖的处理器特性。
firstEntryRva | Points to the patches. | 指向修补条目。
IMAGE_ARCHITECTURE_ENTRY
fixupInstRva | The instruction to replace. | 要替换的指令。
newInst | The instruction that takes its place. | 替换后的指令。

IMAGE_COR20_HEADER
cb | This header's size. | 此头的大小。
majorRuntimeVersion | The major version of the runtime's format; 2. | 运行时格式的主版本号，为 2。
minorRuntimeVersion | The minor version of the runtime's format; 5 since .NET 2. | 运行时格式的次版本号，自 .NET 2 起为 5。
metaDataRva | Points to the metadata, which describes types and methods. | 指向描述类型和方法的元数据。
metaDataSize | The size of the metadata. | 元数据的大小。
flags | Whether it has only managed code, needs 32 bits or has a strong name. | 是否只含托管代码、是否需要 32 位、是否有强名称。
entryPointToken | The token of the method that runs first, or a native RVA. | 入口方法的标记，或本机入口点的 RVA。
resourcesRva | Points to the managed resources. | 指向托管资源。
resourcesSize | The size of the managed resources. | 托管资源的大小。
strongNameSignatureRva | Points to the strong name's signature. | 指向强名称签名。
strongNameSignatureSize | The size of the strong name's signature. | 强名称签名的大小。
codeManagerTableRva, codeManagerTableSize, exportAddressTableJumpsRva, exportAddressTableJumpsSize | Unused; it should be zero. | 未使用，应为零。
vTableFixupsRva | Points to the slots through which native code calls managed code. | 指向本机代码调用托管代码所用的槽位。
vTableFixupsSize | The size of the table of those slots. | 该槽位表的大小。
managedNativeHeaderRva | Points to the header of precompiled code, such as ReadyToRun. | 指向 ReadyToRun 等预编译代码的头。
managedNativeHeaderSize | The size of the precompiled code's header. | 预编译代码头的大小。
STORAGESIGNATURE, METADATA_TABLES_HEADER
signature | "BSJB", the mark of .NET metadata. | “BSJB”，.NET 元数据的标记。
majorVersion | The format's major version. | 格式的主版本号。
minorVersion | The format's minor version. | 格式的次版本号。
length | The room for the runtime's version, which follows. | 其后运行时版本字符串所占的空间。
reserved2 | Reserved; usually 1. | 保留，通常为 1。
heapSizes | Which heaps need indexes of 4 bytes rather than 2. | 哪些堆需要 4 字节而非 2 字节的索引。
valid | A bit for each table that is present. | 每个存在的表对应一位。
sorted | A bit for each table that is sorted. | 每个已排序的表对应一位。
STORAGEHEADER
flags | Reserved; it should be zero. | 保留，应为零。
streams | The number of streams. | 流的数量。
STORAGESTREAM
offset | The stream's start, counted from that of the metadata. | 流的起点，相对于元数据起点。
size | The stream's size. Its name follows. | 流的大小，其后是它的名称。
METADATA_ROW_COUNT
rows | The number of rows in one of the tables that are present. | 某个存在的表的行数。
`;
