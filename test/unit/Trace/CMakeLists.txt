ppl_add_unit_test(TraceTests SOURCES TraceTest.cpp LIBRARIES PPLRuntimeTrace)
