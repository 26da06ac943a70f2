#!/bin/bash
# This tries the life of the Debian package. It installs and purges, so start it with run.py alone.
# shellcheck source=tests/vm/common.sh
. tests/vm/common.sh

runs_from() { grep -qa "$1" "/proc/$(pid)/cmdline"; }
ask() { curl -fsS -H 'Content-Type: application/json' -d "$1" localhost/api; }
announced() { avahi-browse --terminate --parsable _wled._tcp | grep -q '^+'; }

install_and_light() {
    apt_as_pi install "$new_deb"
    grep -v '^Processing triggers' /tmp/apt.log | ends_by_naming_setup
    systemctl --quiet is-active lightd.service lightd.socket
    [ "$(ps -o user= -p "$(pid)")" = lightd ]
    ok installed
    exposure_is_low
    python_lights_it
    as_pi lightd fill red
    eventually shows 00ff0000
    ok "a fill by pi reaches the kernel's spidev"
}

serve_the_page() {
    ip link add lan type dummy # avahi needs an interface with multicast
    ip address add 192.0.2.1/24 dev lan
    ip link set lan multicast on up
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
    apt_as_pi install "$old"/lightd_*.deb
    gather_belongings
    before=$(pid)
    apt_as_pi install "$new_deb"
    forget
    restarted "$before"
    belongings_are_kept
    apt_as_pi install --reinstall "$new_deb"
    forget
    belongings_are_kept
    ok "upgraded from the last release, and again; the color, presets, config and effects are kept"
    rm /etc/lightd/effects/mine.py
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
    [ "$(find /dev -nouser)" = "" ]
    refused id lightd
    refused getent group lightd
    ok "purged; nothing is left"
}

take_over() {
    SUDO_USER=pi make --no-print-directory -C "$old" install >/dev/null
    runs_from /opt/lightd
    as_pi lightd fill blue
    echo '# mine' >>$config
    apt_as_pi install "$new_deb"
    hash -r
    forget
    runs_from /usr/bin/lightd
    eventually shows 0000ff00
    grep -q '# mine' $config
    [ "$(echo /etc/lightd/*)" = "/etc/lightd/effects $config" ]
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
remove_and_purge
upgrade
remove_and_purge
take_over
remove_and_purge
