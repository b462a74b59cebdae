// Comes before every file of a build. It takes what a design prints, and its ways of ending, from Verilator's library.
#pragma once

int design_printf(const char *format, ...);

#define VL_PRINTF design_printf
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_USER_FATAL
