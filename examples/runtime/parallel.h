/* How cores that run the same program find each other, divide work and wait for each other. */
#ifndef PARALLEL_H
#define PARALLEL_H

#include "library.h"

#define MAX_CORES 64

/* The items from first up to, but not including, end. */
typedef struct {
  uint32_t first, end;
} Share;

/* Starts as zero, and holds how long the next wait will be. */
typedef struct {
  uint32_t doublings;
} BackOff;

typedef struct {
  volatile uint32_t next;
} Tickets;

/* Set by join_cores. The cores are numbered from 0 to core_count - 1. */
extern uint32_t this_core, core_count;

/* Every core calls this at its start, to learn how many there are. Those beyond the limit exit with 0. */
void join_cores(uint32_t limit);

/* This core's part of so many items, in the order of the cores. Parts differ by at most one item, and may be empty. */
Share share_of(uint32_t items);

/* Returns once every core has called it. */
void barrier(void);

/* Replaces each value with its sum over all cores, modulo 2^32. Every core must call it, with the same count. */
void sum_over_cores(uint32_t *values, size_t count);

/* Returns 0, 1, 2 and so on, each to one caller. The tickets must be in shared RAM. */
uint32_t take_ticket(Tickets *tickets);

/*
 * Call this between polls of shared RAM. It waits longer each time, which leaves the bus to the cores with work. After
 * a long wait it exits with 1 if another core has failed, since what it waits for may then never come.
 */
void back_off(BackOff *wait);

#endif
