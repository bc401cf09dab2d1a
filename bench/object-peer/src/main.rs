//! Usage: object-peer files|memory PASSES FILE...
//! Prints the fastest pass in milliseconds, then the named imports, export slots and resource leaves found.
use object::read::pe::{ImageNtHeaders, PeFile, PeFile32, PeFile64, ResourceDirectoryEntryData};
use object::{FileKind, Object, Result};
use std::{env, fs, fs::File, time::Instant};

fn list<Width: ImageNtHeaders>(pe: PeFile<Width>, found: &mut [usize; 3]) -> Result<()> {
    found[0] += pe.imports()?.len();
    if let Some(exports) = pe.export_table()? {
        found[1] += exports.exports()?.len();
    }
    if let Some(tree) = pe.data_directories().resource_directory(pe.data(), &pe.section_table())? {
        let mut pending = vec![tree.root()?];
        while let Some(table) = pending.pop() {
            for entry in table.entries {
                match entry.data(tree)? {
                    ResourceDirectoryEntryData::Table(inner) => pending.push(inner),
                    ResourceDirectoryEntryData::Data(_) => found[2] += 1,
                }
            }
        }
    }
    Ok(())
}

fn main() {
    let arguments: Vec<String> = env::args().collect();
    let paths = &arguments[3..];
    let loaded: Option<Vec<Vec<u8>>> =
        (arguments[1] == "memory").then(|| paths.iter().map(|path| fs::read(path).expect(path)).collect());
    let mut found = [0; 3];
    let passes = (0..arguments[2].parse().expect("a number of passes")).map(|_: u32| {
        let began = Instant::now();
        found = [0; 3];
        for (index, path) in paths.iter().enumerate() {
            let mapped;
            let data = match &loaded {
                Some(files) => &files[index][..],
                None => {
                    mapped = unsafe { memmap2::Mmap::map(&File::open(path).expect(path)) }.expect(path);
                    &mapped[..]
                }
            };
            let outcome = match FileKind::parse(data) {
                Ok(FileKind::Pe64) => PeFile64::parse(data).and_then(|pe| list(pe, &mut found)),
                _ => PeFile32::parse(data).and_then(|pe| list(pe, &mut found)),
            };
            outcome.expect(path);
        }
        began.elapsed()
    });
    let fastest = passes.min().expect("one pass or more");
    println!("{} {} {} {}", fastest.as_secs_f64() * 1e3, found[0], found[1], found[2]);
}
