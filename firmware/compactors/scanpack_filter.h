/*
 * Runs a filter's program, which says when to write SETTING and MASK, and what. A *round* lasts from just before one
 * capture to just before the next, and the first one loads the first vector. Rounds that are alike make a segment.
 *
 *   word 0              the place of the runs << 4 | k
 *   for each segment:   its rounds << 12 | once << 11 | s
 *                       the DATA writes of a round << 8 | m
 *   then                0
 *   then                the runs
 *
 * A round starts with s writes to SETTING; with `once`, only the segment's first does. Unless m is 0, MASK is written
 * then, and again after every m DATA writes.
 *
 * The words that are written make one string of bits, each word's bit 0 first. It starts at 0, and the runs give the
 * distances between its changes, from the place before its first bit on. Each distance less 1 is j ones and a zero, and
 * then a field of k + j bits, to which 2^k (2^j - 1) is added.
 */
#ifndef SCANPACK_FILTER_H
#define SCANPACK_FILTER_H

#include "scanpack_compactor.h"

typedef struct {
  const uint32_t *program;
  const uint32_t *segment;
  uint32_t rounds_left;  /* after this one */
  uint32_t writes_left;  /* in this round, after the next step */
  uint32_t next_bit;     /* of the runs, from the start of the program */
  uint32_t until_change; /* from bit 0 of the next word */
  uint32_t level;        /* all zeros or all ones */
} scanpack_filter;

static inline uint32_t scanpack_filter_bit(scanpack_filter *filter) {
  uint32_t at = filter->next_bit++;
  return filter->program[at >> 5] >> (at & 31) & 1;
}

static __attribute__((noinline)) uint32_t scanpack_filter_distance(scanpack_filter *filter) {
  uint32_t weight = 1u << (filter->program[0] & 15);
  uint32_t distance = 1;
  for (; scanpack_filter_bit(filter); weight <<= 1) distance += weight;
  for (uint32_t place = 1; place != weight; place <<= 1) distance += place & -scanpack_filter_bit(filter);
  return distance;
}

static __attribute__((noinline)) void scanpack_filter_write(scanpack_filter *filter, scanpack_port registers, uint32_t offset) {
  uint32_t word = filter->level;
  for (; filter->until_change < 32; filter->until_change += scanpack_filter_distance(filter)) {
    word ^= ~0u << filter->until_change;
    filter->level = ~filter->level;
  }
  filter->until_change -= 32;
  scanpack_port_write_filter(registers, offset, word);
}

/* Makes the writes that are due. Returns the DATA writes until the next step, or 0 after the last. */
static __attribute__((noinline)) uint32_t scanpack_filter_step(scanpack_filter *filter, scanpack_port registers) {
  if (filter->writes_left == 0) {
    uint32_t is_first = filter->rounds_left == 0;
    if (is_first) filter->segment += 2;
    uint32_t head = filter->segment[0];
    if (head == 0) return 0;
    if (is_first) filter->rounds_left = head >> 12;
    filter->rounds_left--;
    filter->writes_left = filter->segment[1] >> 8;
    for (uint32_t left = is_first || !(head & 0x800) ? head & 0x7ff : 0; left; left--) {
      scanpack_filter_write(filter, registers, SCANPACK_SETTING);
    }
  }
  uint32_t writes = filter->segment[1] & 255;
  if (writes) scanpack_filter_write(filter, registers, SCANPACK_MASK);
  if (writes == 0 || writes > filter->writes_left) writes = filter->writes_left;
  filter->writes_left -= writes;
  return writes;
}

/* Takes the first step too. */
static inline uint32_t scanpack_filter_open(scanpack_filter *filter, const uint32_t *program, scanpack_port registers) {
  filter->program = program;
  filter->segment = program - 1;
  filter->rounds_left = filter->writes_left = filter->level = 0;
  filter->next_bit = program[0] >> 4 << 5;
  filter->until_change = scanpack_filter_distance(filter) - 1;
  return scanpack_filter_step(filter, registers);
}

#endif
