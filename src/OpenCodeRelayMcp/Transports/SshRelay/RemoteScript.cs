using OpenCodeRelayMcp.Transports.RegistryFolder;

namespace OpenCodeRelayMcp.Transports.SshRelay;

/// <summary>The functions that the relay's <c>sh</c> is given once, and that each request then calls. <see cref="ListingReply"/> reads what they print.</summary>
internal static class RemoteScript
{
    /// <summary>Ends every reply. No other line can equal it, since each has a prefix or is hex.</summary>
    public const string End = "opencode-relay-end";

    // A stamp is "/mode owner group size inode modified changed name/". No name can hold a slash,
    // so one with a line break in it leaves two halves that cannot pass for stamps.
    // Forks cost a millisecond each, so this user's own text files are read by the shell itself. Any other file goes
    // through od, beside a stamp of the open descriptor: the name may have been pointed elsewhere since it was listed.
    private const string Functions = """
        LC_ALL=C; export LC_ALL; nl='
        '
        case $dir in /*) ;; '~') dir=$HOME ;; *) dir=$HOME/${dir#'~/'} ;; esac
        if stat -c %i / >/dev/null 2>&1; then
          format='/%f %u %g %s %i %.9Y %.9Z %n/'
          stamps() { stat -c "$format" -- "$@"; }
          opened() { stat -L -c "$format" /dev/stdin; }
        else
          format='/%Xp %u %g %z %i %Fm %Fc %N/'
          stamps() { stat -f "$format" -- "$@"; }
          opened() { stat -f "$format"; }
        fi
        as_text() {
          [ -O /dev/stdin ] || return
          text= count=0
          while IFS= read -r row; do text="$text|$row$nl" count=$((count + ${#row} + 1)); done
          [ $((count + ${#row})) = "$size" ] && printf 'file %s\n%s|%s\n' "$line" "$text" "$row"
        }
        as_hex() { printf 'file %s\nopened ' "$line"; opened || echo; od -An -v -tx1 -N $((max_bytes + 1)); }
        contents() {
          IFS=' '; set -- $line; size=$4
          [ "${7%.*}" -ge "$since" ] && [ "$size" -le "$max_bytes" ] || return
          name=${line#"$1 $2 $3 $4 $5 $6 $7 "}; name=${name%/}
          case $1 in /8???) [ -f "./$name" ] || return ;; *) return ;; esac
          { [ "$2" = "$me" ] && as_text <"./$name"; } || as_hex <"./$name" || printf 'denied %s\n' "$line"
        }
        missing() {
          above=$dir
          until [ -e "${above:-/}" ]; do above=${above%/*}; done
          [ "$above" != "$dir" ] && [ -d "${above:-/}" ] && [ -x "${above:-/}" ]
        }
        list() {
          since=$1
          echo "now $(date +%s)"
          [ -z "$me" ] || echo "user $me"
          if ! cd -P "$dir" || [ ! -r . ]; then
            last=; if missing; then echo missing; else echo unreadable; fi; return
          fi
          set +f; all=$(stamps . *.json *.key); set -f
          same=; [ "$since" != 0 ] && [ "$all" = "$last" ] && same=same && echo same
          last=$all left=$max_count IFS=$nl
          for line in $all; do
            [ $((left -= 1)) -ge -1 ] || { echo more; break; }
            case $line in /*/) [ "$same" ] || printf 'stamp %s\n' "$line"; contents ;; *) echo odd ;; esac
          done
        }
        remove() { [ "$(stamps "$1")" = "$2" ] && rm -f -- "$1"; }
        prune() {
          cd -P "$dir" || return
          if [ $(($(date +%s) - $1)) -gt "$2" ] && remove "$3" "$4" && [ $# = 6 ]; then remove "$5" "$6"; fi
          [ -e "$3" ] || echo gone
        }
        for tool in stat od date rm; do command -v $tool >/dev/null || echo "${nl}lacks $tool"; done
        me=$(id -u)
        exec 2>/dev/null
        echo
        """;

    /// <summary>Whatever the login shell's start-up files print comes before this one's reply.</summary>
    public static string Setup(string folder) =>
        $"dir={PosixShell.Quote(folder)} max_bytes={RegistryFile.MaxBytes} max_count={RegistryFile.MaxCount}\n{Functions}";

    /// <param name="since">Files changed from this second of the relay's clock on are sent whole; 0 sends everything.</param>
    public static string List(long since) => $"list {since}";

    /// <param name="files">The registration, then any key, each with its stamp as the relay printed it.</param>
    public static string Prune(long modified, int minAgeSeconds, IEnumerable<(string Name, string Stamp)> files) =>
        $"prune {modified} {minAgeSeconds} {string.Join(' ', files.Select(file => $"{PosixShell.Quote(file.Name)} {PosixShell.Quote(file.Stamp)}"))}";
}
