/* Prints what Windows' own lookup finds in a file: version-lookup FILE KEY [LANGUAGE].
   With a language, it reads that resource. Otherwise the system chooses, as for any program. */
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

static void *load_version(const char *path, const char *language) {
  if (!language) {
    DWORD size = GetFileVersionInfoSizeA(path, NULL);
    void *block = malloc(size);
    return size && GetFileVersionInfoA(path, 0, size, block) ? block : NULL;
  }
  HMODULE module = LoadLibraryExA(path, NULL, LOAD_LIBRARY_AS_DATAFILE);
  HRSRC found = FindResourceExA(module, RT_VERSION, MAKEINTRESOURCEA(1), strtol(language, NULL, 16));
  if (!found) return NULL;
  /* VerQueryValueA converts text in the room after the block. */
  DWORD size = SizeofResource(module, found);
  return memcpy(calloc(3, size), LockResource(LoadResource(module, found)), size);
}

int main(int count, char **words) {
  void *block = load_version(words[1], count > 3 ? words[3] : NULL);
  VS_FIXEDFILEINFO *fixed;
  WORD *translations;
  UINT size, length;
  if (!block || !VerQueryValueA(block, "\\", (void **)&fixed, &size)) return 1;
  printf("%d.%d.%d.%d", HIWORD(fixed->dwFileVersionMS), LOWORD(fixed->dwFileVersionMS),
         HIWORD(fixed->dwFileVersionLS), LOWORD(fixed->dwFileVersionLS));
  if (!VerQueryValueA(block, "\\VarFileInfo\\Translation", (void **)&translations, &size)) return 0;
  for (UINT at = 0; at < size / sizeof(WORD); at += 2) {
    char query[200], *value;
    snprintf(query, sizeof query, "\\StringFileInfo\\%04x%04x\\%s", translations[at],
             translations[at + 1], words[2]);
    BOOL is_found = VerQueryValueA(block, query, (void **)&value, &length);
    printf(" %04x=%s", translations[at], is_found ? value : "(none)");
  }
  return 0;
}
