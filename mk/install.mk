# make install and make uninstall, with PREFIX and DESTDIR; make deb. See docs/install.md.

PREFIX ?= /usr/local
BINDIR := $(PREFIX)/bin
LIBDIR := $(PREFIX)/lib
INCLUDEDIR := $(PREFIX)/include
MANDIR := $(PREFIX)/share/man
DOCDIR := $(PREFIX)/share/doc/fdcd
UNITDIR := $(PREFIX)/lib/systemd/system

# A header is installed, and so released for good, only if core/fdc.h names it.
PUBLIC_HEADERS := fdc.h $(shell sed -n 's/^.include "\(.*\)"/\1/p' core/fdc.h)
FORWARDED_HEADERS := $(shell awk '/^[a-z]/ { print $$1 }' deploy/forwarded-headers)
DOCUMENTS := $(wildcard README.md LICENSE docs/*.* examples/*.c schema/*.*) deploy/nginx.conf \
	deploy/fdcd.default

# $(call copy-files,source folder,files below it,destination folder)
copy-files = for file in $(2); do install -Dm644 $(1)/$$file "$(DESTDIR)$(3)/$$file" || exit; done

# $(call fill-in,template in deploy/,destination folder)
fill-in = sed -e 's|@VERSION@|$(VERSION)|; s|@BINDIR@|$(BINDIR)|; s|@LIBDIR@|$(LIBDIR)|' \
	-e 's|@INCLUDEDIR@|$(INCLUDEDIR)|; s|@DOCDIR@|$(DOCDIR)|; s|@CORE_LIBS@|$(CORE_LIBS)|' \
	deploy/$(1).in | install -Dm644 /dev/stdin "$(DESTDIR)$(2)/$(1)"

# $(call remove-files,files,folder): takes away the folders that this leaves empty, too.
remove-files = [ ! -d "$(DESTDIR)$(2)" ] || { (cd "$(DESTDIR)$(2)" && rm -f $(1)) && \
	find "$(DESTDIR)$(2)" -type d -empty -delete; }

.PHONY: install uninstall deb

install: all
	install -Dm755 $(BUILD)/fdcd "$(DESTDIR)$(BINDIR)/fdcd"
	install -Dm644 $(BUILD)/libfdc.a "$(DESTDIR)$(LIBDIR)/libfdc.a"
	@$(call copy-files,core,$(PUBLIC_HEADERS),$(INCLUDEDIR)/fdc)
	@scripts/forward-headers deploy/forwarded-headers "$(DESTDIR)$(INCLUDEDIR)/fdc"
	@$(call copy-files,.,$(DOCUMENTS),$(DOCDIR))
	@$(call fill-in,fdcd.1,$(MANDIR)/man1)
	@$(call fill-in,fdcd.service,$(UNITDIR))
	@$(call fill-in,libfdc.pc,$(LIBDIR)/pkgconfig)
	@ln -sf libfdc.pc "$(DESTDIR)$(LIBDIR)/pkgconfig/fdc.pc"

uninstall:
	rm -f "$(DESTDIR)$(BINDIR)/fdcd" "$(DESTDIR)$(LIBDIR)/libfdc.a" \
		"$(DESTDIR)$(MANDIR)/man1/fdcd.1" "$(DESTDIR)$(UNITDIR)/fdcd.service" \
		"$(DESTDIR)$(LIBDIR)/pkgconfig/libfdc.pc" "$(DESTDIR)$(LIBDIR)/pkgconfig/fdc.pc"
	@$(call remove-files,$(PUBLIC_HEADERS) $(FORWARDED_HEADERS),$(INCLUDEDIR)/fdc)
	@$(call remove-files,$(DOCUMENTS),$(DOCDIR))

# Debian 12's tools look for units in /lib, and later releases link it to /usr/lib.
deb: all
	@scripts/need dpkg-dev
	@rm -rf $(BUILD)/deb
	@$(MAKE) -s install DESTDIR=$(BUILD)/deb/debian/fdcd PREFIX=/usr UNITDIR=/lib/systemd/system \
		LIBDIR=/usr/lib/$$(dpkg-architecture -qDEB_HOST_MULTIARCH)
	@deploy/debian/pack $(BUILD)/deb $(VERSION) $(BUILD)

# The examples name their headers as an installed library has them.
$(BUILD)/include/fdc:
	@mkdir -p $(@D)
	@ln -sfnr core $@

$(addprefix tidy/,$(wildcard examples/*.c)): | $(BUILD)/include/fdc
tidy/examples/%: TIDY_FLAGS += -I$(BUILD)/include

# The tests compile the headers as C++ too.
.PHONY: embedding-packages
test-packages: embedding-packages
embedding-packages:
	@scripts/need g++
