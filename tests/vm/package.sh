#!/bin/bash
# The life of the Debian package: package.sh DEB OLD_CHECKOUT, where the second holds lightd 0.1.0.
# It installs and purges, so run it only in a throwaway VM, as for service.sh.
# shellcheck source=tests/vm/common.sh
. tests/vm/common.sh

deb=$(realpath "$1") old=$2

# With nobody to answer, any question from dpkg is a failure.
apt_as_pi() { SUDO_USER=pi apt-get -qq -y "$@" </dev/null >/tmp/apt.log 2>&1 || { cat /tmp/apt.log && false; }; }
runs_from() { grep -qa "$1" "/proc/$(pid)/cmdline"; }
ask() { curl -fsS -H 'Content-Type: application/json' -d "$1" localhost/api; }
announced() { avahi-browse --terminate --parsable _wled._tcp | grep -q '^+'; }

install_and_light() {
    apt_as_pi install "$deb"
    systemctl --quiet is-active lightd.service lightd.socket
    [ "$(ps -o user= -p "$(pid)")" = lightd ]
    ok "installed; $(systemd-analyze security lightd | grep -Eo 'Overall exposure.*: ([01]\.[0-9]|2\.0)')"
    python_lights_it
    as_pi lightd fill red
    eventually shows 00ff0000
    ok "a fill by pi reaches the kernel's spidev"
}

serve_the_page() {
    printf '[web]\nwled = true\n' >>$config
    systemctl reload lightd
    eventually curl -fs -o /tmp/page localhost/
    grep -qi '<html' /tmp/page
    curl -fsS -o /dev/null localhost/json/info
    ask '{"op": "fill", "color": "lime"}' >/dev/null
    eventually shows ff000000
    eventually announced
    ok "the sandbox lets the page have port 80, and avahi announce it"
}

upgrade() {
    dpkg-deb --raw-extract "$deb" /tmp/next
    sed -i 's/^Version: .*/&+next/' /tmp/next/DEBIAN/control
    dpkg-deb -Znone --build /tmp/next /tmp/next.deb >/dev/null
    as_pi lightd fill yellow
    as_pi lightd preset save evening
    echo '# mine' >>$config
    before=$(pid)
    apt_as_pi install /tmp/next.deb
    forget
    restarted "$before"
    eventually shows ffff0000
    as_pi lightd preset list | grep -q evening
    grep -q '# mine' $config
    ok "upgraded; the color, the presets and the config are kept"
}

remove_and_purge() {
    apt_as_pi remove lightd
    shows 00000000
    refused systemctl --quiet is-active lightd.service lightd.socket
    python_has_no_lightd
    [ -s $config ]
    [ -s $state ]
    ok "removed; the strip is black, and config and state remain"
    apt_as_pi purge lightd
    [ "$(find /etc /opt /run /usr /var/lib -iname '*lightd*')" = "" ]
    refused id lightd
    refused getent group lightd
    ok "purged; nothing is left"
}

take_over() {
    SUDO_USER=pi make --no-print-directory -C "$old" install >/dev/null
    runs_from /opt/lightd
    as_pi lightd fill blue
    echo '# mine' >>$config
    apt_as_pi install "$deb"
    hash -r
    forget
    runs_from /usr/bin/lightd
    eventually shows 0000ff00
    grep -q '# mine' $config
    [ "$(ls /etc/lightd)" = lightd.toml ]
    [ "$(readlink /etc/systemd/system/{multi-user,sockets}.target.wants/lightd.* | xargs)" = \
        "/usr/lib/systemd/system/lightd.service /usr/lib/systemd/system/lightd.socket" ]
    [ -z "$(find /opt /usr/local /etc/sysusers.d -name 'lightd*' 2>/dev/null)" ]
    as_pi lightd fill red
    eventually shows 00ff0000
    refused make install
    refused make uninstall
    ok "took over from make install, with its config and state"
}

install_and_light
serve_the_page
upgrade
remove_and_purge
take_over
remove_and_purge
