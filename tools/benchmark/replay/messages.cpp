// Lies between the program and MPI, by MPI's profiling interface. Each message carries its sender's
// replayed time, and arrives as late as on a cluster's network. Real waiting does not count.

#include <mpi.h>

#include <chrono>
#include <cmath>
#include <thread>

#include "tools/benchmark/replay/clock.hpp"

namespace {

using dualwake::replay::Pause;
using dualwake::replay::Times;

/// As 100 Gbit/s InfiniBand has, with a rank on each node.
constexpr double kLatency = 3e-6, kBytesPerSecond = 10e9;
/// A parallel file system: for each collective call, and for each rank's bytes.
constexpr double kFileLatency = 200e-6, kFileBytesPerSecond = 1e9;
/// Added to a message's tag for the time that goes with it.
constexpr int kTimeTag = 1000;

double bytes_of(int count, MPI_Datatype type) {
  int size = 0;
  PMPI_Type_size(type, &size);
  return static_cast<double>(count) * size;
}

/// There are far more ranks than cores, so one that waits must sleep.
template <class Test>
void sleep_until(const Test& test) {
  for (int done = 0; test(&done), done == 0;)
    std::this_thread::sleep_for(std::chrono::microseconds(100));
}

/// A collective call ends when the last rank has come, and its data have passed through a tree.
template <class Call>
int collective(MPI_Comm ranks, double bytes, const Call& call, double delay = 0) {
  Pause pause;
  int size = 0;
  PMPI_Comm_size(ranks, &size);
  Times last = pause.now;
  MPI_Request request = MPI_REQUEST_NULL;
  PMPI_Iallreduce(MPI_IN_PLACE, last.data(), last.size(), MPI_DOUBLE, MPI_MAX, ranks, &request);
  sleep_until([&](int* done) { PMPI_Test(&request, done, MPI_STATUS_IGNORE); });
  pause.wait_for(last, delay + std::ceil(std::log2(size)) * (kLatency + bytes / kBytesPerSecond));
  return call();
}

template <class Call>
int on_file(double bytes, const Call& call) {
  return collective(MPI_COMM_WORLD, 0, call, kFileLatency + bytes / kFileBytesPerSecond);
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
extern "C" {

int MPI_Init_thread(int* count, char*** arguments, int wanted, int* provided) {
  const Pause pause;
  return PMPI_Init_thread(count, arguments, wanted, provided);
}

int MPI_Finalize() {
  return collective(MPI_COMM_WORLD, 0, PMPI_Finalize);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm ranks,
              MPI_Request* request) {
  const Pause pause;
  if (ranks == MPI_COMM_WORLD)
    PMPI_Send(pause.now.data(), pause.now.size(), MPI_DOUBLE, rank, tag + kTimeTag, ranks);
  return PMPI_Isend(data, count, type, rank, tag, ranks, request);
}

int MPI_Iprobe(int rank, int tag, MPI_Comm ranks, int* found, MPI_Status* status) {
  const Pause pause;
  sleep_until([&](int* done) { PMPI_Iprobe(rank, tag, ranks, done, status); });
  *found = 1;
  return MPI_SUCCESS;
}

int MPI_Recv(void* data, int count, MPI_Datatype type, int rank, int tag, MPI_Comm ranks,
             MPI_Status* status) {
  Pause pause;
  if (ranks == MPI_COMM_WORLD) {
    Times sent{};
    PMPI_Recv(sent.data(), sent.size(), MPI_DOUBLE, rank, tag + kTimeTag, ranks, MPI_STATUS_IGNORE);
    pause.wait_for(sent, kLatency);
    pause.wait_for(pause.now, bytes_of(count, type) / kBytesPerSecond);
  }
  return PMPI_Recv(data, count, type, rank, tag, ranks, status);
}

int MPI_Testall(int count, MPI_Request* requests, int* finished, MPI_Status* statuses) {
  const Pause pause;
  sleep_until([&](int* done) { PMPI_Testall(count, requests, done, statuses); });
  *finished = 1;
  return MPI_SUCCESS;
}

int MPI_Barrier(MPI_Comm ranks) {
  return collective(ranks, 0, [&] { return PMPI_Barrier(ranks); });
}

int MPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm ranks) {
  return collective(ranks, bytes_of(count, type),
                    [&] { return PMPI_Bcast(data, count, type, root, ranks); });
}

int MPI_Allreduce(const void* own, void* all, int count, MPI_Datatype type, MPI_Op operation,
                  MPI_Comm ranks) {
  return collective(ranks, bytes_of(count, type),
                    [&] { return PMPI_Allreduce(own, all, count, type, operation, ranks); });
}

int MPI_Allgather(const void* own, int count, MPI_Datatype type, void* all, int each,
                  MPI_Datatype all_type, MPI_Comm ranks) {
  return collective(ranks, bytes_of(count, type),
                    [&] { return PMPI_Allgather(own, count, type, all, each, all_type, ranks); });
}

int MPI_Allgatherv(const void* own, int count, MPI_Datatype type, void* all, const int* counts,
                   const int* offsets, MPI_Datatype all_type, MPI_Comm ranks) {
  int size = 0;
  PMPI_Comm_size(ranks, &size);
  return collective(ranks, bytes_of(offsets[size - 1] + counts[size - 1], all_type), [&] {
    return PMPI_Allgatherv(own, count, type, all, counts, offsets, all_type, ranks);
  });
}

int MPI_Gatherv(const void* own, int count, MPI_Datatype type, void* all, const int* counts,
                const int* offsets, MPI_Datatype all_type, int root, MPI_Comm ranks) {
  return collective(ranks, bytes_of(count, type), [&] {
    return PMPI_Gatherv(own, count, type, all, counts, offsets, all_type, root, ranks);
  });
}

// What HDF5 calls for a file that all ranks share.

int MPI_Comm_dup(MPI_Comm ranks, MPI_Comm* copy) {
  return collective(ranks, 0, [&] { return PMPI_Comm_dup(ranks, copy); });
}

int MPI_File_open(MPI_Comm ranks, const char* name, int mode, MPI_Info info, MPI_File* file) {
  return on_file(0, [&] { return PMPI_File_open(ranks, name, mode, info, file); });
}

int MPI_File_close(MPI_File* file) {
  return on_file(0, [&] { return PMPI_File_close(file); });
}

int MPI_File_sync(MPI_File file) {
  return on_file(0, [&] { return PMPI_File_sync(file); });
}

int MPI_File_set_size(MPI_File file, MPI_Offset size) {
  return on_file(0, [&] { return PMPI_File_set_size(file, size); });
}

int MPI_File_set_view(MPI_File file, MPI_Offset offset, MPI_Datatype item, MPI_Datatype layout,
                      const char* form, MPI_Info info) {
  return collective(MPI_COMM_WORLD, 0,
                    [&] { return PMPI_File_set_view(file, offset, item, layout, form, info); });
}

int MPI_File_write_at_all(MPI_File file, MPI_Offset offset, const void* data, int count,
                          MPI_Datatype type, MPI_Status* status) {
  return on_file(bytes_of(count, type),
                 [&] { return PMPI_File_write_at_all(file, offset, data, count, type, status); });
}

}  // extern "C"
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
