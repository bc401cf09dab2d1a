// Prints each language id that the system knows, with its tag and ANSI code page.
#include <stdio.h>
#include <windows.h>
int main(void) {
  for (int id = 1; id < 0x8000; id++) {
    WCHAR name[LOCALE_NAME_MAX_LENGTH], page[8];
    if (LCIDToLocaleName(id, name, LOCALE_NAME_MAX_LENGTH, LOCALE_ALLOW_NEUTRAL_NAMES) &&
        GetLocaleInfoW(id, LOCALE_IDEFAULTANSICODEPAGE, page, 8))
      printf("%d %ls %ls\n", id, name, page);
  }
  return 0;
}
