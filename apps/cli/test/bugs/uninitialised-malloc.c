/* A new connection is taken to be all zeros. */
#include <stdio.h>
#include <stdlib.h>

#include "support/bugs.h"

struct connection {
  int port, sent, received, retries;
};

SEPARATE struct connection *connect_to(int port) {
#ifdef FIXED
  struct connection *connection = calloc(1, sizeof *connection);
#else
  struct connection *connection = malloc(sizeof *connection);
#endif
  connection->port = port;
  return connection;
}

int main(void) {
  struct connection *connection = connect_to(80);
  if (connection->retries > 3) puts("giving up"); /* BUG: uninitialised */
  int port = connection->port;
  free(connection);
  return port != 80;
}
