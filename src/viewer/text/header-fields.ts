/** Under the names of layouts: fields | explanation | in Chinese. */
export const HEADER_FIELDS: string = `
ANY
reserved | Reserved; it should be zero. | 保留，应为零。

IMAGE_DOS_HEADER
eMagic | "MZ", the mark of an executable. | “MZ”，可执行文件的标记。
eCblp | The bytes used in the DOS program's last 512-byte page. | DOS 程序最后一页（512 字节）中使用的字节数。
eCp | The DOS program's size, in 512-byte pages. | DOS 程序的大小，以 512 字节的页计。
eCrlc | The number of DOS relocations. | DOS 重定位项的数量。
eCparhdr | This header's size, in 16-byte paragraphs. | 此头的大小，以 16 字节的段落计。
eMinalloc | The extra paragraphs of memory that the DOS program needs. | DOS 程序至少需要的额外内存段落数。
eMaxalloc | The extra paragraphs of memory that it would like. | DOS 程序最多申请的额外内存段落数。
eSs | The first stack segment, from the start of the DOS program. | 初始堆栈段，相对于 DOS 程序的起点。
eSp | The first stack pointer under DOS. | DOS 下的初始堆栈指针。
eCsum | A checksum, which DOS ignores. | 校验和，DOS 并不检查。
eIp | The offset at which the DOS program starts. | DOS 程序开始执行处的偏移。
eCs | The segment in which the DOS program starts. | DOS 程序开始执行处的段。
eLfarlc | The file offset of the DOS relocations. | DOS 重定位表的文件偏移。
eOvno | The overlay's number; 0 for the main program. | 覆盖模块编号，主程序为 0。
eRes, eRes2 | Reserved. | 保留。
eOemid | Identifies a manufacturer; unused. | 厂商标识，未使用。
eOeminfo | That manufacturer's own data; unused. | 厂商自定义数据，未使用。
eLfanew | The file offset of the PE, NE or LE header. | PE、NE 或 LE 头的文件偏移。

RICH_START
mark | "DanS", masked with the key. | 与密钥异或后的“DanS”。
padding | Three zeros, masked with the key. | 与密钥异或后的三个零。
RICH_ENTRY
toolAndBuild | A tool's id above and its build below, masked with the key. | 高位是工具标识，低位是其内部版本号，均与密钥异或。
count | How many of the linker's inputs the tool made, masked with the key. | 该工具生成的输入文件数，与密钥异或。
RICH_END
mark | "Rich", which ends the list. | “Rich”，标志列表结束。
key | The key, which is also a checksum of the DOS stub and the list. | 密钥，同时也是 DOS 存根和该列表的校验和。

IMAGE_NT_HEADERS
signature | "PE" and two zero bytes. | “PE”加两个零字节。

IMAGE_FILE_HEADER, ANON_OBJECT_HEADER_BIGOBJ, IMAGE_SEPARATE_DEBUG_HEADER
machine | The processor that the code is for. | 代码面向的处理器。
numberOfSections | The number of entries in the section table. | 节表的条目数。
timeDateStamp | When it was built; in a reproducible build, part of a hash. | 生成时间；在可重现构建中是哈希值的一部分。
pointerToSymbolTable | The file offset of the COFF symbols; 0 if there are none. | COFF 符号表的文件偏移，没有则为 0。
numberOfSymbols | The number of symbol records, auxiliary ones included. | 符号记录的数量，包括辅助记录。
sizeOfOptionalHeader | The optional header's size. The section table follows it. | 可选头的大小。节表紧随其后。
characteristics | What kind of file it is, and what was stripped from it. | 文件的类型，以及已从中剥离的信息。

ANON_OBJECT_HEADER_BIGOBJ
sig1 | 0, where an ordinary object file has its machine. | 为 0；普通目标文件在此存放机器类型。
sig2 | 0xFFFF, which marks a header of another kind. | 为 0xFFFF，表示这是另一种头。
version | The version of this header: 2 or more. | 此头的版本，不小于 2。
classId | The GUID that marks a /bigobj file. | 标识 /bigobj 文件的 GUID。
sizeOfData | The size of data that follows the header; unused. | 头之后数据的大小，未使用。
flags | Bit 0 says that the file has .NET metadata. | 第 0 位表示文件含有 .NET 元数据。
metaDataSize | The size of the .NET metadata. | .NET 元数据的大小。
metaDataOffset | The file offset of the .NET metadata. | .NET 元数据的文件偏移。

IMAGE_OPTIONAL_HEADER, IMAGE_ROM_OPTIONAL_HEADER, IMAGE_SEPARATE_DEBUG_HEADER
magic | Whether the image is 32-bit (PE32), 64-bit (PE32+) or for ROM. | 映像是 32 位（PE32）、64 位（PE32+）还是 ROM 映像。
majorLinkerVersion | The linker's major version. | 链接器的主版本号。
minorLinkerVersion | The linker's minor version. | 链接器的次版本号。
sizeOfCode | The total size of the code sections. | 所有代码节的总大小。
sizeOfInitializedData | The total size of the sections of initialised data. | 所有已初始化数据节的总大小。
sizeOfUninitializedData | The total size of the sections that start as zeros. | 所有未初始化数据节的总大小。
addressOfEntryPoint | Where the code starts to run. A DLL may have 0. | 代码开始执行的位置。DLL 可以为 0。
baseOfCode | Where the first code section starts. | 第一个代码节的起点。
baseOfData | Where the first data section starts. | 第一个数据节的起点。
imageBase | The address at which the image prefers to be loaded. | 映像的首选加载地址。
sectionAlignment | In memory, each section starts at a multiple of this. | 在内存中，各节的起点是此值的整数倍。
fileAlignment | In the file, each section starts at a multiple of this. | 在文件中，各节的起点是此值的整数倍。
majorOperatingSystemVersion | The oldest Windows that it is meant for: major version. | 面向的最低 Windows 版本：主版本号。
minorOperatingSystemVersion | The oldest Windows that it is meant for: minor version. | 面向的最低 Windows 版本：次版本号。
majorImageVersion | The author's own major version of the image. | 作者自定的映像主版本号。
minorImageVersion | The author's own minor version of the image. | 作者自定的映像次版本号。
majorSubsystemVersion | An older Windows than this refuses the program: major version. | 低于此版本的 Windows 会拒绝运行：主版本号。
minorSubsystemVersion | An older Windows than this refuses the program: minor version. | 低于此版本的 Windows 会拒绝运行：次版本号。
win32VersionValue | Reserved. If set, it changes the Windows version that is reported. | 保留。若非零，会改变进程看到的 Windows 版本。
sizeOfImage | The memory that the loaded image takes, headers included. | 映像加载后占用的内存大小，包括各个头。
sizeOfHeaders | The size of all headers, rounded up to the file alignment. | 所有头的总大小，按文件对齐值向上取整。
checkSum | The image's checksum. Windows checks it for drivers and boot DLLs. | 映像的校验和。Windows 对驱动程序和启动时加载的 DLL 进行检查。
subsystem | What it runs under: a console, windows, the kernel or EFI. | 运行环境：控制台、图形界面、内核或 EFI。
dllCharacteristics | The defences and loader features that it supports, such as ASLR. | 支持的防护措施和加载器功能，例如 ASLR。
sizeOfStackReserve | The address space set aside for a thread's stack. | 为线程堆栈保留的地址空间。
sizeOfStackCommit | The part of the stack that has memory from the start. | 堆栈中一开始就提交的大小。
sizeOfHeapReserve | The address space set aside for the process's heap. | 为进程堆保留的地址空间。
sizeOfHeapCommit | The part of the heap that has memory from the start. | 堆中一开始就提交的大小。
loaderFlags | Obsolete; it should be zero. | 已废弃，应为零。
numberOfRvaAndSizes | The number of data directories that follow; usually 16. | 其后数据目录的数量，通常为 16。

IMAGE_ROM_OPTIONAL_HEADER
baseOfBss | Where the data that starts as zeros begins. | 未初始化数据的起点。
gprMask | The general registers that the code uses. | 代码用到的通用寄存器。
cprMask | The registers that it uses of each coprocessor. | 代码用到的各协处理器寄存器。
gpValue | The value of the global pointer register. | 全局指针寄存器的值。

IMAGE_SEPARATE_DEBUG_HEADER
signature | "DI", the mark of a .DBG file. | “DI”，.DBG 文件的标记。
flags | Says if the file may no longer match its image. | 指示此文件是否可能已与映像不匹配。
timeDateStamp | The image's time stamp, by which a debugger matches the two. | 映像的时间戳，调试器据此匹配两个文件。
exportedNamesSize | The size of the exported names, which follow the section table. | 节表之后导出名称的总大小。
debugDirectorySize | The size of the debug directory, which follows those names. | 导出名称之后调试目录的大小。

IMAGE_DATA_DIRECTORY
virtualAddress | Where the table starts; 0 if there is none. | 表的起点，没有则为 0。
size | The table's size in bytes. | 表的字节数。

IMAGE_SECTION_HEADER
name | Up to 8 bytes. "/" and a number point into the string table. | 最多 8 字节。“/”加数字表示字符串表中的位置。
virtualSize | Its size in memory. What the file lacks of that is zeros. | 在内存中的大小。文件中不足的部分以零填充。
virtualAddress | Where it starts in memory, counted from the image base. | 在内存中的起点，相对于映像基址。
sizeOfRawData | Its size in the file, padding included. | 在文件中的大小，包括填充。
pointerToRawData | Where it starts in the file; 0 if it has no bytes there. | 在文件中的起点，没有数据则为 0。
pointerToRelocations | The file offset of its relocations, in an object file. | 目标文件中该节重定位项的文件偏移。
pointerToLinenumbers | The file offset of its COFF line numbers; obsolete. | 该节 COFF 行号的文件偏移，已废弃。
numberOfRelocations | The number of its relocations; 0 in an image. | 该节重定位项的数量，映像中为 0。
numberOfLinenumbers | The number of its COFF line numbers. | 该节 COFF 行号的数量。
characteristics | What it holds, and whether it can be read, written or run. | 节的内容类型，以及是否可读、可写、可执行。

IMAGE_OS2_HEADER, IMAGE_VXD_HEADER
flags | The kind of module, and what it needs to run. | 模块的类型及运行要求。
targetSystem | The operating system that it is for. | 面向的操作系统。
entryTableOffset | The table of entry points, counted from this header. | 入口表的位置，相对于此头。
resourceTableOffset | The table of resources, counted from this header. | 资源表的位置，相对于此头。
residentNamesOffset | The names that stay in memory, counted from this header. | 常驻名称表的位置，相对于此头。
importedNamesOffset | The imported names, counted from this header. | 导入名称表的位置，相对于此头。
nonResidentNamesOffset | The file offset of the names that do not stay in memory. | 非常驻名称表的文件偏移。
nonResidentNamesSize | The size of the names that do not stay in memory. | 非常驻名称表的大小。
heapSize | The first size of the local heap. | 局部堆的初始大小。

IMAGE_OS2_HEADER
magic | "NE", the mark of a 16-bit segmented executable. | “NE”，16 位分段可执行文件的标记。
linkerVersion | The linker's major version. | 链接器的主版本号。
linkerRevision | The linker's minor version. | 链接器的次版本号。
entryTableSize | The size of the table of entry points. | 入口表的大小。
crc | A checksum of the file; usually zero. | 文件的校验和，通常为零。
autoDataSegment | The number of the segment that holds the data, heap and stack. | 存放数据、堆和堆栈的段的编号。
stackSize | The first size of the stack. | 堆栈的初始大小。
csIp | The entry point: a segment's number above, an offset below. | 入口点：高位是段号，低位是偏移。
ssSp | The top of the stack: a segment's number above, an offset below. | 栈顶：高位是段号，低位是偏移。
numberOfSegments | The number of entries in the segment table. | 段表的条目数。
numberOfModuleReferences | The number of modules that it imports. | 导入模块的数量。
segmentTableOffset | The segment table, counted from this header. | 段表的位置，相对于此头。
moduleReferencesOffset | The table of imported modules, counted from this header. | 导入模块表的位置，相对于此头。
numberOfMovableEntries | The number of entry points in movable segments. | 可移动段中入口点的数量。
alignmentShift | Segments lie at multiples of 2 to this power. | 各段按 2 的此次幂对齐。
numberOfResourceSegments | The number of segments that hold resources, on OS/2. | OS/2 中存放资源的段的数量。
otherFlags | More flags, such as whether there is a fast-load area. | 其他标志，例如是否有快速加载区。
fastLoadOffset | The start of the area that Windows reads in one go, in sectors. | Windows 一次性读入区域的起点，以扇区计。
fastLoadSize | The size of that area, in sectors. | 快速加载区的大小，以扇区计。
swapAreaSize | The least room needed for swapping code. | 交换代码所需的最小空间。
expectedWindowsVersion | The Windows that it expects: major version above, minor below. | 期望的 Windows 版本：高字节为主版本号，低字节为次版本号。

IMAGE_VXD_HEADER
magic | "LE" or "LX", the mark of a linear executable. | “LE”或“LX”，线性可执行文件的标记。
byteOrder | 0 if the bytes of a word are little-endian. | 为 0 表示字内字节按小端序排列。
wordOrder | 0 if the words of a double word are little-endian. | 为 0 表示双字内的字按小端序排列。
formatLevel | The version of the format; 0. | 格式的版本，为 0。
cpu | The oldest processor that can run it. | 能运行它的最低处理器型号。
moduleVersion | The author's own version of the module. | 作者自定的模块版本。
numberOfPages | The number of pages that the file holds. | 文件中的页数。
eipObject | The object in which the entry point lies. | 入口点所在的对象。
eip | The entry point's offset in that object. | 入口点在该对象中的偏移。
espObject | The object in which the stack lies. | 堆栈所在的对象。
esp | The top of the stack in that object. | 栈顶在该对象中的偏移。
pageSize | The size of a page; usually 4096. | 页的大小，通常为 4096。
lastPageSizeOrShift | In LE, the last page's size; in LX, the shift for page offsets. | LE 中是最后一页的大小；LX 中是页偏移的移位数。
fixupSize | The size of all the fixup tables. | 所有修正表的总大小。
fixupChecksum | The checksum of the fixup tables, or zero. | 修正表的校验和，可为零。
loaderSize | The size of the tables that stay in memory for the loader. | 为加载器常驻内存的各表的大小。
loaderChecksum | The checksum of the loader's tables, or zero. | 加载器各表的校验和，可为零。
objectTableOffset | The table of objects (sections), counted from this header. | 对象（节）表的位置，相对于此头。
numberOfObjects | The number of objects. | 对象的数量。
pageMapOffset | The table of the objects' pages, counted from this header. | 对象页表的位置，相对于此头。
iteratedPagesOffset | Where the pages of repeated data lie. | 重复数据页的位置。
numberOfResources | The number of resources. | 资源的数量。
directivesOffset | The module's format directives, counted from this header. | 模块格式指令表的位置，相对于此头。
numberOfDirectives | The number of format directives. | 格式指令的数量。
fixupPageTableOffset | The index of each page's fixups, counted from this header. | 各页修正项索引的位置，相对于此头。
fixupRecordsOffset | The fixups, counted from this header. | 修正记录的位置，相对于此头。
importedModulesOffset | The names of imported modules, counted from this header. | 导入模块名称表的位置，相对于此头。
numberOfImportedModules | The number of modules that it imports. | 导入模块的数量。
pageChecksumsOffset | The checksum of each page, counted from this header. | 各页校验和的位置，相对于此头。
dataPagesOffset | The file offset of the first page. | 第一页的文件偏移。
numberOfPreloadPages | The number of pages that are loaded at the start. | 启动时预加载的页数。
nonResidentNamesChecksum | The checksum of the names that do not stay in memory. | 非常驻名称表的校验和。
autoDataObject | The object that holds the data of 16-bit code. | 存放 16 位代码数据的对象。
debugInfoOffset | The file offset of the debug information. | 调试信息的文件偏移。
debugInfoSize | The size of the debug information. | 调试信息的大小。
numberOfInstancePreloadPages | The pages of per-process data that are loaded at the start. | 启动时加载的实例数据页数。
numberOfInstanceDemandPages | The pages of per-process data that are loaded on demand. | 按需加载的实例数据页数。

IMAGE_SYMBOL, IMAGE_SYMBOL_EX
name | Up to 8 bytes, or an offset into the string table. | 最多 8 字节的名称，或字符串表中的偏移。
value | Usually the symbol's offset in its section. | 通常是符号在其所在节中的偏移。
sectionNumber | Its section, from 1; 0 is undefined, -1 absolute, -2 for debugging. | 所在节的编号，从 1 起；0 为未定义，-1 为绝对值，-2 为调试符号。
type | 0x20 for a function, and mostly 0 otherwise. | 函数为 0x20，其他多为 0。
storageClass | What kind of symbol it is, and who can see it. | 符号的种类及可见范围。
numberOfAuxSymbols | The number of auxiliary records that follow. | 其后辅助记录的数量。

IMAGE_AUX_SYMBOL (section)
length | The size of the section's data. | 节数据的大小。
numberOfRelocations | The number of the section's relocations. | 该节重定位项的数量。
numberOfLinenumbers | The number of the section's line numbers. | 该节行号的数量。
checkSum | A checksum, by which the linker compares COMDAT sections. | 校验和，链接器据此比较 COMDAT 节。
number | The section that an associative COMDAT is kept or dropped with. | 关联型 COMDAT 随之保留或丢弃的节。
selection | How the linker chooses among copies of a COMDAT. | 链接器如何在 COMDAT 的多个副本中取舍。

IMAGE_AUX_SYMBOL (function)
tagIndex | The index of the function's .bf symbol. | 函数的 .bf 符号的索引。
totalSize | The size of the function's code. | 函数代码的大小。
pointerToLinenumber | The file offset of its first line number. | 其第一个行号记录的文件偏移。
pointerToNextFunction | The index of the next function's symbol. | 下一个函数符号的索引。

IMAGE_AUX_SYMBOL (weak external)
tagIndex | The symbol to use if nothing defines this one. | 此符号没有定义时改用的符号。
characteristics | Whether libraries are searched for a definition. | 是否在库中搜索定义。

IMAGE_RELOCATION
virtualAddress | The place to fill in, counted from the section's start. | 需要填写的位置，相对于节的起点。
symbolTableIndex | The symbol whose address goes there. | 要填入其地址的符号。
type | How the address is computed and stored; it depends on the machine. | 地址的计算和存放方式，因机器而异。

IMAGE_LINENUMBER
symbolOrAddress | The code's address, or for line 0 the function's symbol. | 代码的地址；行号为 0 时是函数符号的索引。
linenumber | The line in the source; 0 starts a function. | 源代码行号，0 表示一个函数的开始。
`;
