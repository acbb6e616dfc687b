# The program through which a test compares the daemon's tables with schema/openapi.json.

$(BUILD)/tests/routes: tests/support/routes.c $(filter-out %/server/main.o,$(SERVER_OBJECTS)) \
		$(BUILD)/libfdc.a
	@mkdir -p $(@D)
	$(COMPILE) $(SERVER_CPPFLAGS) $(LDFLAGS) $^ $(SERVER_LIBS) $(CORE_LIBS) -o $@
