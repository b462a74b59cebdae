/* What the guests with a planted bug have in common. Each is correct under -DFIXED, and then returns 0. */
#pragma once

/* For a function that would be in another file, so that the optimiser cannot see the bug and remove it. */
#define SEPARATE __attribute__((noipa))
#define COUNT(array) (sizeof(array) / sizeof *(array))
