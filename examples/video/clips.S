/* The streams that encode.mjs makes. Every core has them in its private RAM, as a part of the program. */
        .file   "clips.S"
        .section .rodata
        .global small_clip, large_clip

        .balign 4
small_clip:
        .incbin "64x48.stream"

        .balign 4
large_clip:
        .incbin "320x240.stream"

/* The decoder reads a few bytes ahead. */
        .space  4
