/* Built as libcuda.so.1. The library asks only whether a driver can be opened. */
const int emulated_driver = 1;
