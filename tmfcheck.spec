Name:           tmfcheck
Version:        0.1.0
Release:        1%{?dist}
Summary:        Check SCSI task management from several initiators
License:        BSD-2-Clause
Source0:        %{name}-%{version}.tar.gz

BuildRequires:  gcc
BuildRequires:  make
BuildRequires:  pkgconfig(json-c) >= 0.13
BuildRequires:  pkgconfig(libiscsi) >= 1.18.0
%if 0%{?suse_version}
BuildRequires:  libsgutils-devel
%else
BuildRequires:  sg3_utils-devel
%endif
# For paths on other hosts.
Recommends:     openssh-clients
Suggests:       sg3_utils

%description
tmfcheck holds commands in flight on an iSCSI unit or a local SCSI disk,
aborts them with task management functions and PREEMPT AND ABORT, and judges
the statuses, the unit attentions and the medium against the standards. Each
failure comes with the clause, the trace and a command that repeats it.

A simulated disk is included, to try it without hardware.

%prep
%setup -q

%build
%configure
%make_build

%install
%make_install

# Most other tests need iSCSI targets and a kernel, which are downloaded.
%check
%make_build check check_PROGRAMS= TESTS='tests/scenario-manual.test tests/completion.test'

# The manual pages name this folder of documents, so it is the same on SUSE.
%files
%license LICENSE
%doc %{_datadir}/doc/%{name}
%{_bindir}/tmfcheck
%{_datadir}/%{name}
%dir %{_datadir}/bash-completion
%dir %{_datadir}/bash-completion/completions
%{_datadir}/bash-completion/completions/tmfcheck.bash
%{_mandir}/man5/tmfcheck-*.5*
%{_mandir}/man8/tmfcheck.8*

%changelog
* Mon Dec 21 2026 tmfcheck <tmfcheck@tmfcheck.invalid> - 0.1.0-1
- First package.
