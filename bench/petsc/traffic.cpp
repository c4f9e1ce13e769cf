#include "traffic.hpp"

#include <mpi.h>

// Counts calls through MPI's profiling interface.
namespace {

orthant::bench::Traffic counted;

}  // namespace

orthant::bench::Traffic orthant::bench::traffic_so_far() { return counted; }

int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm comm) {
  ++counted.reductions;
  return PMPI_Allreduce(in, out, count, type, operation, comm);
}

int MPI_Iallreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op operation,
                   MPI_Comm comm, MPI_Request* request) {
  ++counted.reductions;
  return PMPI_Iallreduce(in, out, count, type, operation, comm, request);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  ++counted.messages;
  return PMPI_Isend(data, count, type, to, tag, comm, request);
}

// A halo exchange starts as many receives as sends.
int MPI_Startall(int count, MPI_Request* requests) {
  counted.messages += 0.5 * count;
  return PMPI_Startall(count, requests);
}
