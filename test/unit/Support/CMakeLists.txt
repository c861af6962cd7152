ppl_add_unit_test(SupportTests
  SOURCES AddressPatternTest.cpp MemoryTest.cpp MessageTest.cpp
  LIBRARIES PPLRuntimeSupport)
