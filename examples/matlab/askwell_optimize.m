function best = askwell_optimize(session, simulate)
%ASKWELL_OPTIMIZE Spend a session's budget on a MATLAB or Octave function.
%   BEST = ASKWELL_OPTIMIZE(SESSION, SIMULATE) calls SIMULATE with a struct of parameters. It
%   returns a number, or a struct of results. An error in it fails that trial.
%
%   A number in that struct is a metric. A measured curve is a struct with x and y, a matrix of
%   those two columns, or a vector at the measured x. Anything else is kept as a note. A name that
%   cannot be a field is spelt as matlab.lang.makeValidName spells it: wire feed is wireFeed.
%
%   This goes through the askwell command, which keeps a result on disk while the server is away.

    DONE = 4;
    if isempty(regexp(session, '^[\w.+ -]+$', 'once'))
        error('askwell:name', '"%s" cannot be passed to the askwell command', session);
    end
    session = ['"' session '"'];
    names = session_names(askwell(['status ' session], 0));

    while true
        [answer, code] = askwell(['ask ' session ' --wait'], [0 DONE]);
        if code == DONE
            break
        end
        trial = answer.trials(1);
        try
            result = simulate(trial.parameters);
        catch failure
            tell(session, trial.id, ['{"failed":' json_text(['error: ' failure.message]) '}']);
            continue
        end
        tell(session, trial.id, result_json(result, names));
    end
    answer = askwell(['best ' session], 0);
    best = answer.best;
end

function names = session_names(info)
    % Checked before the first run, as two that share a field could not be told apart after it.
    names.parameters = names_in(info, 'parameters');
    names.curves = names_in(info, 'required_curves');
    names.metrics = unique([names_in(info, 'objectives') names_in(info, 'required_metrics')]);
    for group = {names.parameters, [names.metrics names.curves]}
        fields = cellfun(@matlab.lang.makeValidName, group{1}, 'UniformOutput', false);
        for k = 1:numel(fields)
            alike = group{1}(strcmp(fields, fields{k}));
            if numel(alike) > 1
                error('askwell:name', '"%s" and "%s" would both be the field %s: rename one', ...
                      alike{1}, alike{2}, fields{k});
            end
        end
    end
end

function names = names_in(info, field)
    names = {};
    if isfield(info, field) && ~isempty(info.(field))
        items = info.(field);
        if isstruct(items)
            items = num2cell(items);
        end
        names = reshape(items, 1, []);
        if isstruct(names{1})
            names = cellfun(@(item) item.name, names, 'UniformOutput', false);
        end
    end
end

function json = result_json(result, names)
    if is_numbers(result) && isscalar(result)
        json = ['{"value":' json_numbers(result) '}'];
        return
    elseif ~isstruct(result) || ~isscalar(result)
        reason = ['the function returned neither a number nor one struct: ' shown(result)];
        json = ['{"failed":' json_text(reason) '}'];
        return
    end
    [metrics, curves, notes] = deal({});
    for field = fieldnames(result)'
        name = session_name(field{1}, [names.metrics names.curves]);
        value = result.(field{1});
        key = [json_text(name) ':'];
        if any(strcmp(name, names.curves)) && ~isempty(curve_json(value))
            curves{end + 1} = [key curve_json(value)]; %#ok<AGROW>
        elseif is_numbers(value) && isscalar(value) && ~any(strcmp(name, names.parameters))
            metrics{end + 1} = [key json_numbers(value)]; %#ok<AGROW>
        else
            notes{end + 1} = [key json_text(shown(value))]; %#ok<AGROW>
        end
    end
    json = sprintf('{"metrics":{%s},"metadata":{%s}', strjoin(metrics, ','), strjoin(notes, ','));
    if ~isempty(curves)
        json = [json ',"curves":{' strjoin(curves, ',') '}'];
    end
    json = [json '}'];
end

function name = session_name(field, names)
    name = field;
    for known = names
        if strcmp(matlab.lang.makeValidName(known{1}), field)
            name = known{1};
        end
    end
end

function json = curve_json(value)
    % Empty if the value has no curve's shape.
    json = '';
    if isstruct(value) && isscalar(value) && all(isfield(value, {'x', 'y'}))
        if is_numbers(value.x) && is_numbers(value.y)
            json = ['{"x":[' json_numbers(value.x) '],"y":[' json_numbers(value.y) ']}'];
        end
    elseif is_numbers(value) && isvector(value)
        json = ['{"y":[' json_numbers(value) ']}'];
    elseif is_numbers(value) && ismatrix(value) && size(value, 2) == 2
        json = curve_json(struct('x', value(:, 1), 'y', value(:, 2)));
    end
end

function yes = is_numbers(value)
    yes = (isnumeric(value) || islogical(value)) && isreal(value) && ~isempty(value);
end

function json = json_numbers(values)
    % 17 digits carry a double exactly, which jsonencode's 15 do not.
    json = sprintf('%.17g,', full(double(values)));
    json = regexprep(json(1:end - 1), '(-?Inf|NaN|NA)', '"$1"');
    json = strrep(json, '"NA"', '"NaN"');
end

function json = json_text(text)
    json = jsonencode(text(1:min(end, 1000)));
end

function text = shown(value)
    if (ischar(value) && isrow(value)) || (isa(value, 'string') && isscalar(value))
        text = char(value);
    elseif (isnumeric(value) || islogical(value)) && ismatrix(value) && numel(value) <= 40
        text = mat2str(value, 17);
    else
        text = sprintf('a %s of size %s', class(value), mat2str(size(value)));
    end
end

function tell(session, id, json)
    % Through a file: system() goes through a shell, which must never see a result's text.
    file = [tempname() '.json'];
    handle = fopen(file, 'w', 'n', 'UTF-8');
    fprintf(handle, '%s', json);
    fclose(handle);
    askwell(sprintf('tell %s %d --body "%s"', session, id, file), 0);
    delete(file);  % it stays if the command fails, and the error names it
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
