/* Stands in for the shadows' header, so that the same sources make the whole application. The ports are real channels. */
#ifndef TANDEMSIM_SHADOW_H
#define TANDEMSIM_SHADOW_H

#include <stddef.h>

#define shadow_put_cycles()
size_t shadow_read(unsigned port, void *data, size_t capacity);
void shadow_write(unsigned port, const void *data, size_t size);

#endif
