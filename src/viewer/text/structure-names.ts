/** Topic | its Chinese name | explanation | in Chinese | its English name, unless that is the topic. */
export const STRUCTURES: string = `
DOS header | DOS 头 | Starts every executable. Windows reads only its mark and e_lfanew. | 每个可执行文件都以它开头。Windows 只读取其中的标记和 e_lfanew。
DOS stub | DOS 存根 | A tiny DOS program, which says that the file needs Windows. | 一段很小的 DOS 程序，用于提示此文件需要 Windows。
Rich header | Rich 头 | Microsoft's linker lists here the tools that made its inputs. | Microsoft 链接器在此记录生成各输入文件的工具。
PE signature | PE 签名 | The four bytes that mark a PE file. | 标识 PE 文件的四个字节。
file header | 文件头 | The machine, the number of sections and the kind of file. | 目标机器、节的数量和文件类型。
optional header | 可选头 | How to load and start the image. Only object files lack it. | 说明如何加载和启动映像。只有目标文件没有它。
data directory table | 数据目录表 | Where the imports, exports, resources and other tables lie. | 导入表、导出表、资源等各个表的位置。
section table | 节表 | Where each section lies in the file and in memory, and its access. | 各节在文件和内存中的位置及其访问权限。
section data | 节数据 | The code and data that the sections hold. | 各节中存放的代码和数据。
long section name | 长节名 | A name of more than 8 bytes, kept in the string table. | 超过 8 字节的节名，存放在字符串表中。
NE header | NE 头 | The header of a 16-bit Windows or OS/2 program. | 16 位 Windows 或 OS/2 程序的头。
LE header | LE 头 | The header of a virtual device driver or a DOS extender's program. | 虚拟设备驱动程序或 DOS 扩展程序的头。
LX header | LX 头 | The header of a 32-bit OS/2 program. | 32 位 OS/2 程序的头。
module name | 模块名 | The name by which other modules import this one. | 其他模块导入本模块时使用的名称。
module description | 模块描述 | The description from the module definition file. | 来自模块定义文件的描述。
imports | 导入 | The functions that the loader must find in other modules. | 加载器必须在其他模块中找到的函数。
import directory | 导入目录 | One descriptor for each imported module, and an empty one at the end. | 每个导入模块一个描述符，以空描述符结束。
imported module's name | 导入模块名 | The file name of a DLL. | DLL 的文件名。 | Module names
import lookup table | 导入查找表 | Says by name or ordinal which functions are wanted. | 按名称或序号指明需要哪些函数。
import name | 导入名称 | A hint, and then the name of an imported function. | 提示值，以及导入函数的名称。 | Import names
import address table | 导入地址表 | The loader writes each imported function's address here. | 加载器把各导入函数的地址写在这里。
delayImports | 延迟导入 | Functions whose DLL is loaded only when one is first called. | 首次调用时才加载其 DLL 的函数。 | Delay imports
delay import directory | 延迟导入目录 | One descriptor for each delay-loaded module. | 每个延迟加载模块一个描述符。
delay-loaded module's name | 延迟加载模块名 | The file name of a DLL. | DLL 的文件名。 | Module names
delay import name table | 延迟导入名称表 | Says by name or ordinal which functions are wanted. | 按名称或序号指明需要哪些函数。
boundImports | 绑定导入 | The DLL builds whose addresses are already in the address table. | 其地址已预先写入地址表的 DLL 版本。 | Bound imports
bound import directory | 绑定导入目录 | One descriptor for each bound module, followed by its forwarders. | 每个绑定模块一个描述符，其后是它的转发模块。
bound module's name | 绑定模块名 | The file name of a DLL. | DLL 的文件名。 | Module names
exports | 导出 | The functions and data that other modules may import. | 可供其他模块导入的函数和数据。
export directory | 导出目录 | Points to the three tables that describe the exports. | 指向描述导出项的三个表。
exporting module's name | 导出模块名 | The name that the module was linked under. | 模块链接时使用的名称。 | Module name
export address table | 导出地址表 | The address of each export, in the order of the ordinals. | 各导出项的地址，按序号排列。
export name table | 导出名称表 | Points to the names, sorted so that the loader can search them. | 指向各名称；已排序，便于加载器查找。
export ordinal table | 导出序号表 | For each name, its slot in the address table. | 每个名称在地址表中的位置。
export name | 导出名称 | The name of an export. | 导出项的名称。 | Export names
export forwarder | 导出转发 | Names the module and function where an export really is. | 指明导出项实际所在的模块和函数。 | Export forwarders
exported name | 导出名称 | A name that the image of this .DBG file exports. | 此 .DBG 文件对应映像所导出的名称。 | Exported names
resources | 资源 | Icons, dialogs, text and other data, by type, name and language. | 图标、对话框、文本等数据，按类型、名称和语言组织。
resource directory | 资源目录 | A tree of three levels: type, name and language. | 由类型、名称、语言三层组成的树。
resource name | 资源名称 | UTF-16 text, after its length. In a .res file, a NUL ends it instead. | UTF-16 文本，前面是其长度；在 .res 文件中则以 NUL 结尾。 | Resource names
resource header | 资源头 | Comes before each resource of a .res file: its size, type, name and language. | 位于 .res 文件中每个资源之前：其大小、类型、名称和语言。 | Resource headers
resource data | 资源数据 | The bytes of a resource. The Resources panel shows how it looks. | 资源的字节内容。可在“资源”面板中查看其外观。
base relocation table | 基址重定位表 | The addresses to adjust when the image is loaded at another base. | 映像加载到其他基址时需要修正的地址。
debug | 调试信息 | Where the symbols are, and notes left by the linker. | 符号的位置，以及链接器留下的记录。 | Debug information
debug directory | 调试目录 | One entry for each kind of debug data. | 每种调试数据一个条目。
debug data | 调试数据 | The data of one entry of the debug directory. | 调试目录中某个条目的数据。
tls | 线程局部存储 | Variables of which each thread has its own copy. | 每个线程各有一份副本的变量。 | Thread-local storage
TLS directory | TLS 目录 | The template for each thread's variables, and the callbacks. | 各线程变量的模板及回调函数。
TLS callback table | TLS 回调表 | Functions that run before the entry point, and for each thread. | 在入口点之前以及每个线程启停时运行的函数。
loadConfig | 加载配置 | Settings for the loader, and the tables of its defences. | 加载器的设置及各项防护所用的表。 | Load configuration
load configuration | 加载配置目录 | Settings for the loader. It has grown with each release of Windows. | 加载器的设置。该结构随 Windows 版本不断扩充。 | Load configuration directory
SafeSEH handler table | SafeSEH 处理程序表 | The only exception handlers that may run. | 只有列在此处的异常处理程序才允许运行。
CFG function table | CFG 函数表 | The only functions that an indirect call may reach. | 间接调用只能到达列在此处的函数。
CFG address-taken IAT table | CFG 取址导入表 | The imports whose addresses the code takes. | 被代码取地址的导入项。
CFG long jump table | CFG 长跳转表 | The only places to which longjmp may return. | longjmp 只能返回到列在此处的位置。
EH continuation table | 异常继续执行表 | The only places at which code may go on after an exception. | 异常之后只能从列在此处的位置继续执行。
CHPE metadata | CHPE 元数据 | Describes an image that mixes ARM64 with x64 or x86 code. | 描述混合了 ARM64 与 x64 或 x86 代码的映像。
CHPE code map | CHPE 代码映射 | Which architecture each range of code is for. | 各段代码所属的体系结构。
CHPE entry point table | CHPE 入口点表 | Leads from x64 thunks to their ARM64EC functions. | 从 x64 转接代码指向对应的 ARM64EC 函数。
CHPE redirection table | CHPE 重定向表 | Lets native callers skip the x64 thunks. | 使原生调用方可以跳过 x64 转接代码。
dynamic relocation table | 动态重定位表 | Patches that the loader applies only in some conditions. | 加载器只在特定条件下应用的修补。
exceptions | 异常处理 | How to unwind the stack through each function. | 如何在各函数中展开堆栈。
exception table | 异常表 | One entry for each function that has a stack frame. | 每个有栈帧的函数一个条目。
unwind information | 展开信息 | Undoes a function's prolog, and names its handler. | 用于撤销函数序言，并指明其处理程序。
exception handler | 异常处理程序 | The handler and its data, stored before the function. | 存放在函数之前的处理程序及其数据。
certificates | 证书 | Authenticode signatures. They are not loaded into memory. | Authenticode 签名，不会加载到内存。
certificate table | 证书表 | The header of each signature. | 各签名的头。
certificate | 证书数据 | A signature with its certificates. The Signature panel checks it. | 签名及其证书。可在“签名”面板中验证。 | Certificate data
architectureData | 体系结构数据 | Data for one kind of processor. | 特定处理器专用的数据。 | Architecture data
architecture data | 体系结构数据 | Data for one kind of processor, or a description. | 特定处理器专用的数据或一段描述。
architecture entry table | 体系结构条目表 | Instructions to replace on some Alpha processors. | 在某些 Alpha 处理器上需要替换的指令。
clr | .NET | What the .NET runtime needs to load the assembly. | .NET 运行时加载程序集所需的信息。 | .NET
.NET header | .NET 头 | Points to the metadata, and says which runtime is needed. | 指向元数据，并指明所需的运行时。
.NET metadata | .NET 元数据 | The runtime's version and the list of streams. | 运行时版本和流的列表。
stream | 流 | What was read of one stream of the .NET metadata. | .NET 元数据某个流中已读取的部分。
symbols | 符号 | The COFF symbols, with their long names. | COFF 符号及其长名称。
symbol table | 符号表 | The names of functions, data, sections and source files. | 函数、数据、节和源文件的名称。
auxiliary symbol | 辅助符号 | More about the symbol before it. | 前一个符号的补充信息。 | Auxiliary symbols
string table | 字符串表 | Holds names of more than 8 bytes, after its own size. | 先是自身的大小，然后是超过 8 字节的名称。
symbol name | 符号名 | A name in the string table. | 字符串表中的名称。 | Symbol names
line number table | 行号表 | Which source line each piece of code came from. | 各段代码对应的源代码行。
relocation table | 重定位表 | The places where the linker must fill in a symbol's address. | 链接器需要填入符号地址的位置。
overlay | 附加数据 | Data after the image, which is not loaded: often an installer's payload. | 映像之后不会被加载的数据，常为安装程序的负载。
`;

/** Data directory | explanation | in Chinese. */
export const DIRECTORIES: string = `
export | The functions that this module offers. | 本模块提供的函数。
import | The modules and functions that this one needs. | 本模块需要的模块和函数。
resource | Icons, dialogs, the version and other resources. | 图标、对话框、版本等资源。
exception | The table for unwinding the stack. | 用于展开堆栈的表。
certificate | The signatures. Its address is a file offset, not an RVA. | 签名。其地址是文件偏移，而不是 RVA。
baseRelocation | The addresses to adjust when the image moves. | 映像移动时需要修正的地址。
debug | The debug directory, which names the PDB. | 调试目录，其中指明了 PDB。
architecture | Data for one kind of processor; unused today. | 特定处理器专用的数据，现已不用。
globalPointer | The value of the global pointer register, as on IA-64. | 全局指针寄存器的值，用于 IA-64 等。
tls | Thread-local storage and its callbacks. | 线程局部存储及其回调。
loadConfig | Settings for the loader, and the tables of its defences. | 加载器的设置及各项防护所用的表。
boundImport | The DLL builds to which the imports are bound. | 导入项所绑定的 DLL 版本。
iat | The address table, which is writable while the loader fills it. | 导入地址表，加载器填写期间可写。
delayImport | The modules that are loaded on first use. | 首次使用时才加载的模块。
clr | The header of a .NET assembly. | .NET 程序集的头。
reserved | Unused; it must be zero. | 未使用，必须为零。
`;
