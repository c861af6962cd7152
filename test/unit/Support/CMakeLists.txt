ppl_add_unit_test(SupportTests
  SOURCES AddressPatternTest.cpp JsonTest.cpp MemoryTest.cpp MessageTest.cpp
  LIBRARIES PPLRuntimeSupport)
