function best = askwell_optimize(session, simulate)
%ASKWELL_OPTIMIZE Spend a session's budget on a MATLAB or Octave function.
%   BEST = ASKWELL_OPTIMIZE(SESSION, SIMULATE) calls SIMULATE with a struct of parameters. It
%   returns a number, or a struct of metrics. An error in it fails that trial.
%
%   This goes through the askwell command, which keeps a result on disk while the server is away.

    DONE = 4;
    if isempty(regexp(session, '^[\w.+ -]+$', 'once'))
        error('askwell:name', '"%s" cannot be passed to the askwell command', session);
    end
    session = ['"' session '"'];

    while true
        [answer, code] = askwell(['ask ' session ' --wait'], [0 DONE]);
        if code == DONE
            break
        end
        trial = answer.trials(1);
        try
            result = result_words(simulate(trial.parameters));
        catch failure
            % system() goes through a shell, so only harmless characters are passed on.
            reason = regexprep(failure.message, '[^\w .,:=+-]', ' ');
            result = sprintf('"--failed=error: %s"', reason(1:min(end, 500)));
        end
        askwell(sprintf('tell %s %d %s', session, trial.id, result), 0);
    end
    answer = askwell(['best ' session], 0);
    best = answer.best;
end

function words = result_words(result)
    % 17 digits carry a double exactly.
    if ~isstruct(result)
        words = sprintf('%.17g ', result);
        return
    end
    words = '';
    for name = fieldnames(result)'
        safe_name = regexprep(name{1}, '\W', '_');
        words = [words sprintf('%s=%.17g ', safe_name, result.(name{1}))]; %#ok<AGROW>
    end
end

function [answer, code] = askwell(words, expected_codes)
    % MATLAB mixes messages into what system() returns, so the answer goes through a file.
    file = tempname();
    cleanup = onCleanup(@() delete(file));
    [code, messages] = system(sprintf('askwell %s --json > "%s"', words, file));
    if ~ismember(code, expected_codes)
        error('askwell:command', 'askwell %s ended with exit code %d. %s', words, code, messages);
    end
    answer = jsondecode(fileread(file));
end
