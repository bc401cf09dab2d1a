/** The library's labels and sentences | in Chinese. "{}" stands for text to copy, "{*}" for text to translate too. */
export const LIBRARY_GLOSSARY: string = `
error | 错误
warning | 警告
Field | 字段
Address | 地址
Ordinal | 序号
Hint | 提示值
IAT slot | IAT 槽位
Forwards to | 转发到
Virtual size | 虚拟大小
Raw size | 原始大小
Encoding | 编码
Type | 类型
Length | 长度
Revision | 修订版
Content | 内容
Stamp | 时间戳
Date | 日期
Import | 导入项
Begin | 起点
Start | 起点
End | 终点
From | 起始
To | 目标
Until | 截止
Prolog end | 序言终点
Unwind info | 展开信息
Handler | 处理程序
Unwind | 展开操作
Low half | 低半部分
Index | 索引
Symbol | 符号
More | 更多
Line | 行号
Function's symbol | 函数符号
Locals | 局部变量
Parameters | 参数
Prolog | 序言
Registers | 寄存器
Frame | 栈帧
Uses | 使用
Kind | 种类
Operand | 操作数
Instruction | 指令
Mask | 掩码
Architecture | 体系结构
Global pointer | 全局指针
Data | 数据
Data type | 数据类型
Description | 描述
Culture | 区域性
Runtime | 运行时
Public key or token | 公钥或标记
Id | 标识
Build | 内部版本
Count | 数量
Tool | 工具
Tools | 工具
Role | 用途
Release | 发行版
Checksum | 校验和
Hash | 哈希值
Algorithm | 算法
Time stamp | 时间戳
Symbol server key | 符号服务器索引键
Before Visual C++ 11 | Visual C++ 11 之前
C and C++ | C 和 C++
Keys | 按键
Points | 磅值
Weight | 字重
Copyright | 版权
Headers | 头
Image | 映像
Certificates | 证书
Delay imports | 延迟导入
Bound imports | 绑定导入
Import address table | 导入地址表
Export directory | 导出目录
Exported names | 导出名称
Base relocations | 基址重定位
COFF relocations | COFF 重定位
COFF symbols | COFF 符号
Line numbers | 行号
Exception table | 异常表
Debug directory | 调试目录
COFF debug header | COFF 调试头
Frame pointer omission | 帧指针省略
Object files by feature | 目标文件特性统计
Reproducible build | 可重现构建
PDB checksum | PDB 校验和
Extended DLL characteristics | 扩展 DLL 特性
TLS directory | TLS 目录
Load configuration | 加载配置
SafeSEH handlers | SafeSEH 处理程序
CFG functions | CFG 函数
CFG address-taken imports | CFG 取址导入项
CFG long jump targets | CFG 长跳转目标
EH continuations | 异常继续执行位置
Hybrid (CHPE) metadata | 混合（CHPE）元数据
Code ranges | 代码范围
x64 entry points | x64 入口点
Redirections | 重定向
Dynamic relocations | 动态重定位
ARM64X fixups | ARM64X 修正项
Instruction patches | 指令修补
Certificate table | 证书表
Referenced assemblies | 引用的程序集
.NET header | .NET 头
Metadata streams | 元数据流
valid | 有效
wrong | 错误
padding | 填充
packed | 压缩形式
cut off | 已截断
name | 名称
data entry | 数据条目
subdirectory | 子目录
end of the table | 表结束
hash of a reproducible build | 可重现构建的哈希值
symbols are in the file itself | 符号在文件自身之中
C compiler | C 编译器
C++ compiler | C++ 编译器
MSIL compiler | MSIL 编译器
Visual Basic compiler | Visual Basic 编译器
IL assembler | IL 汇编器
OMF converter | OMF 转换器
alias object | 别名目标文件
assembler | 汇编器
export file | 导出文件
import library | 导入库
imported functions | 导入的函数
linker | 链接器
profile converter | 性能分析数据转换器
resource converter | 资源转换器
unmarked objects | 未标记的目标文件
program | 程序
library | 库
console program | 控制台程序
GUI program | 图形界面程序
native program | 本机程序
kernel driver | 内核驱动程序
resource-only DLL | 纯资源 DLL
EFI application | EFI 应用程序
EFI boot service driver | EFI 启动服务驱动程序
EFI runtime driver | EFI 运行时驱动程序
EFI option ROM | EFI 选项 ROM
Windows boot application | Windows 启动应用程序
Windows virtual device driver (VxD) | Windows 虚拟设备驱动程序（VxD）
object file | 目标文件
object file (bigobj) | 目标文件（bigobj）
compiled resource file | 已编译的资源文件
separate debug file | 独立调试文件
executable | 可执行文件
empty file | 空文件
text file | 文本文件
NSIS installer data | NSIS 安装数据
Inno Setup data | Inno Setup 数据
Git LFS pointer | Git LFS 指针
Unknown | 未知
Neutral | 中性
File version | 文件版本
Product version | 产品版本
System | 系统
File type | 文件类型
Subtype | 子类型
Translations | 翻译
Manifest | 清单
Identity | 标识
Execution level | 执行级别
DPI awareness | DPI 感知
Supports | 支持的系统
Depends on | 依赖
Intact and trusted | 完整且受信任
Intact, but not trusted | 完整，但不受信任
Broken | 签名已损坏
Not signed | 未签名
Result | 结果
Reason | 原因
Signer | 签名者
Issuer | 颁发者
Serial number | 序列号
Certificate | 证书
Key | 密钥
File digest | 文件摘要
Signed digest | 签名中的摘要
Program | 程序
Link | 链接
Signing time | 签名时间
Stamped by | 时间戳颁发者
Does not count | 不予采信
Severity | 严重程度
trusted | 受信任
untrusted | 不受信任
legacy | 旧式
unreadable | 无法读取
What | 内容
differs | 不一致
the signer's own claim | 签名者自行声明
Data that is not signed | 未签名的数据
It carries data that is not signed; see below | 文件带有未签名的数据，见下文
The file was changed after it was signed | 文件在签名后被修改过
The file has no embedded signature (catalogues are not checked) | 文件没有内嵌签名（不检查目录签名）
Address space layout randomisation | 地址空间布局随机化
High-entropy 64-bit addresses | 高熵 64 位地址
Data execution prevention | 数据执行保护
Control Flow Guard | 控制流防护
Safe exception handlers | 安全异常处理程序
Stack cookie | 堆栈 Cookie
CET shadow stack | CET 影子堆栈
Signature check at load | 加载时检查签名
No section both writable and executable | 没有既可写又可执行的节
Authenticode signature | Authenticode 签名
Image checksum | 映像校验和
No user name in the PDB path | PDB 路径不含用户名
No debug runtime | 不依赖调试版运行库
it has no code | 文件不含代码
firmware loads it, not Windows | 由固件而非 Windows 加载
the kernel enforces it for every driver | 内核对所有驱动程序强制启用
it has only managed code | 只含托管代码
Go does not use it | Go 不使用此机制
Rust checks its bounds | Rust 自带边界检查
a 32-bit image | 这是 32 位映像
the program that loads it decides | 由加载它的程序决定
with relocations | 且有重定位信息
and nothing needs relocating | 且无需重定位
but the relocations are stripped | 但重定位信息已被剥离
but the relocations are damaged | 但重定位信息已损坏
but its pointers have no relocations | 但其指针没有重定位信息
but LARGE_ADDRESS_AWARE is not | 但未设置 LARGE_ADDRESS_AWARE
with a table of call targets | 且有调用目标表
but there is no table of call targets | 但没有调用目标表
but the table of call targets is damaged | 但调用目标表已损坏
but the code is not instrumented | 但代码未插桩
so no handler in it can run | 因此其中的处理程序都不会运行
it has a table of exception handlers | 有异常处理程序表
it has no table of exception handlers | 没有异常处理程序表
the load configuration names a cookie | 加载配置中指定了 Cookie
it uses GCC's stack protector | 使用了 GCC 的堆栈保护
it has a cookie that no code uses | 有 Cookie，但没有代码使用它
it has no cookie | 没有 Cookie
no section is both writable and executable | 没有既可写又可执行的节
it has a signature, which pekit verify can check | 有签名，可用 pekit verify 验证
it has no signature | 没有签名
it is not set | 未设置
it is correct | 正确
not set, and its compiler has no option to set it | 未设置，其编译器也没有相应选项
it names no user | 不含用户名
there is no PDB path | 没有 PDB 路径
it imports none | 未导入调试版运行库
its compiler has no option for it | 其编译器没有相应选项
sign it with signtool or osslsigncode | 使用 signtool 或 osslsigncode 签名
sign it, or run editbin /RELEASE on it | 对其签名，或运行 editbin /RELEASE
compile and link with /guard:cf, and link with /DYNAMICBASE | 编译和链接时使用 /guard:cf，并在链接时使用 /DYNAMICBASE
GCC has no option for it; build with Clang and -mguard=cf | GCC 没有相应选项；请使用 Clang 和 -mguard=cf 构建
GNU ld has no option for it; link with LLD and -Wl,-Xlink=-cetcompat | GNU ld 没有相应选项；请使用 LLD 和 -Wl,-Xlink=-cetcompat 链接
the Visual C++ runtime | Visual C++ 运行库
the Visual C++ debug runtime | Visual C++ 调试版运行库
the MinGW runtime | MinGW 运行库
Changes | 变更
Area | 类别
Change | 变更
Item | 项目
Note | 备注
In | 所在结构
Other | 其他
Debug information | 调试信息
Differing bytes | 不同的字节
added | 新增
removed | 删除
changed | 修改
BREAKING | 不兼容
only in the old file | 仅在旧文件中
only in the new file | 仅在新文件中
The files are the same | 两个文件相同
The files are the same, apart from any time stamps, checksum, PDB id and signature | 除时间戳、校验和、PDB 标识和签名外，两个文件相同
The file has more strings than the viewer lists | 文件中的字符串超出了查看器的显示上限
Give pairs of hex digits, such as 4D 5A ?? 00 | 请输入成对的十六进制数字，例如 4D 5A ?? 00
the file has changed or gone since it was opened; open it again | 文件在打开后已被修改或删除，请重新打开
the file has changed on disk; reload the page | 磁盘上的文件已更改，请刷新页面
pekit view is no longer running | pekit view 已停止运行
it starts with neither "MZ" nor a COFF or .DBG header | 它的开头既不是“MZ”，也不是 COFF 或 .DBG 头
If you trust it, get its certificate from its owner and name it as a root | 如果信任它，请向其所有者索取证书并指定为根证书
{*}. | {}。
not a Windows executable: {*} | 不是 Windows 可执行文件：{}
it seems to be an {*} | 它似乎是{}
it seems to be a {*} | 它似乎是{}
The root "{}" (SHA-256 {}) is not among the trusted roots | 根证书“{}”（SHA-256 {}）不在受信任的根证书之列
The issuer "{}" is not among the trusted roots | 颁发者“{}”不在受信任的根证书之列
For the time stamp: {*} | 时间戳：{}
its root is missing: {} | 缺少其根证书：{}
RFC 3161, {}, {*} | RFC 3161，{}，{}
legacy, {}, {*} | 旧式，{}，{}
{*}: chain | {}：证书链
{*}: time stamp's chain | {}：时间戳证书链
Signature {} (nested in {}) | 签名 {}（嵌套于签名 {}）
Signature {}: {*} | 签名 {}：{}
Signature {} | 签名 {}
{} is set, {*} | 已设置 {}，{}
{} is not set | 未设置 {}
{} is set | 已设置 {}
but does nothing without {} | 但没有 {} 时不起作用
only for {} | 仅适用于 {}
not for {} | 不适用于 {}
writable and executable: {} | 既可写又可执行：{}
it is {}, and should be {} | 当前为 {}，应为 {}
it names the user "{}": {} | 含有用户名“{}”：{}
it imports {} | 导入了 {}
compile and link with {} | 编译和链接时使用 {}
compile with {} | 编译时使用 {}
link with {} | 链接时使用 {}
build with {} | 构建时使用 {}
{*} (delay-loaded) | {}（延迟加载）
{} was not found; it is part of {*}, so ship it or have it installed | 未找到 {}；它属于 {}，请一同发布或要求用户安装
{} was not found | 未找到 {}
{} does not export {} | {} 没有导出 {}
{} is built for {}, not {} | {} 是为 {} 构建的，而不是 {}
Not reproducible: the files differ in {*} | 不可重现：两个文件有 {}不同
{} change, none breaking | {} 项变更，均不影响兼容性
{} changes, none breaking | {} 项变更，均不影响兼容性
{} change, {} breaking | {} 项变更，其中 {} 项不兼容
{} changes, {} breaking | {} 项变更，其中 {} 项不兼容
Version strings: {} in code page {} | 版本字符串：{}，代码页 {}
.NET {*} | .NET {}
{} bytes | {} 字节
{} byte | {} 字节
{} debug data | {} 调试数据
"{}", {*} | “{}”，{}
{} control | {} 个控件
{} dependency | {} 个依赖项
{} dependencies | {} 个依赖项
{} sound | {} 音频
{} controls | {} 个控件
{} images: {} | {} 个图像：{}
{} strings: {} | {} 个字符串：{}
{} messages: {} | {} 条消息：{}
{} program | {} 程序
{} library | {} 库
{} executable | {} 可执行文件
{} archive | {} 压缩包
{} document | {} 文档
{} image | {} 图像
{}, {}-bit | {}，{} 位
`;
