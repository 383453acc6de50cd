/*
 * How a decoder gets its payload: each word once, front to back.
 *
 * From memory, a payload is the address of its first word. With SCANPACK_STREAM defined as 1, it is the state of a
 * ring that a tester writes to, and tables are copied out of the ring into RAM.
 */
#ifndef SCANPACK_PAYLOAD_H
#define SCANPACK_PAYLOAD_H

#include "scanpack_port.h"

#ifndef SCANPACK_STREAM
#define SCANPACK_STREAM 0
#endif

/* 1 leaves out the optional part of a decoder that has one, and is only for payloads that do not use that part. */
#ifndef SCANPACK_BASIC
#define SCANPACK_BASIC 0
#endif

typedef struct {
  const volatile uint32_t *next;
  const volatile uint32_t *start;
  const volatile uint32_t *end;
  uint32_t taken;
  scanpack_port port; /* the one whose FEED counts the tester's words */
} scanpack_ring;

/* A state that does not lie directly behind its ring is one of these. */
typedef struct {
  scanpack_ring ring;
  uint32_t (*escape)(scanpack_ring *ring); /* leaves the decoder at an overrun, and does not return */
} scanpack_guarded_ring;

#if SCANPACK_STREAM

typedef scanpack_ring *scanpack_payload;

/* One shared copy: with its check, this is too long to repeat wherever a decoder takes a word. */
static __attribute__((noinline, unused)) uint32_t scanpack_ring_next(scanpack_ring *ring) {
  const volatile uint32_t *slot = ring->next;
  while (scanpack_port_feed(ring->port) == ring->taken) {
  }
  uint32_t word = *slot++;
  /* Only a FEED that is read after the word shows that the tester had not come round to its slot again. */
  if (scanpack_port_feed(ring->port) - ring->taken > (uint32_t)(ring->end - ring->start)) {
    /* As a tail call, it costs this function no stack frame. */
    if ((uintptr_t)ring->end != (uintptr_t)ring) return ((scanpack_guarded_ring *)ring)->escape(ring);
#ifdef SCANPACK_OVERRUN /* a port header of your own need not have it */
    scanpack_port_overrun(ring->port);
#endif
    for (;;) {
    }
  }
  ring->next = slot == ring->end ? ring->start : slot;
  ring->taken++;
  return word;
}

static inline uint32_t scanpack_next(scanpack_payload *payload) {
  return scanpack_ring_next(*payload);
}

static inline const uint32_t *scanpack_table(scanpack_payload *payload, uint32_t words, uint32_t *copy) {
  for (uint32_t i = 0; i < words; i++) copy[i] = scanpack_next(payload);
  return copy;
}

#else

typedef const uint32_t *scanpack_payload;

static inline uint32_t scanpack_next(scanpack_payload *payload) {
  return *(*payload)++;
}

/* Words to be read in any order. Only a streamed decoder needs room at `copy`. */
static inline const uint32_t *scanpack_table(scanpack_payload *payload, uint32_t words, uint32_t *copy) {
  const uint32_t *table = *payload;
  (void)copy;
  *payload += words;
  return table;
}

#endif
#endif
