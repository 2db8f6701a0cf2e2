// How many threads can run at once.
#ifndef HECATE_CORE_CORES_H_
#define HECATE_CORE_CORES_H_

namespace hecate {

// The cores that this process is allowed to run on, and at least one.
int allowed_cores();

}  // namespace hecate

#endif  // HECATE_CORE_CORES_H_
