function ssdfo_bridge()
% Speak the line protocol for the function that SSDFO_FUNCTION names, in Octave or MATLAB.
% Every name here has a prefix, since a local function would hide a user's of the same name.
  if ssdfo_in_octave()
    crash_dumps_octave_core(false);  % or a signal leaves a file in the user's folder
    ssdfo_say(['version Octave ', version()]);
  else
    ssdfo_say(['version MATLAB ', version()]);
  end
  try
    addpath(pwd());  % in case the solver changes folder
    ssdfo_run(getenv('SSDFO_FUNCTION'));
  catch failure
    ssdfo_say(['error ', strrep(ssdfo_report(failure), char(10), char(13))]);
  end
  fread(ssdfo_pipes());  % waits to be ended, so that the interpreter's exit is not on the clock
end

function ssdfo_run(name)
  inputs = ssdfo_check(name);
  solver = str2func(name);
  options = eval(getenv('SSDFO_OPTIONS'));
  if inputs == 5
    ssdfo_say('ready bounds');
  else
    ssdfo_say('ready');
  end

  task = ssdfo_numbers(3);
  x0 = ssdfo_numbers(task(1));
  lb = ssdfo_numbers(task(1));
  ub = ssdfo_numbers(task(1));
  fscanf(ssdfo_pipes(), ' options %[^\n]', 1);  % the options again, as JSON
  options.maxfev = task(2);
  options.seed = task(3);
  if ssdfo_in_octave()
    rand('state', options.seed);
    randn('state', options.seed);
  else
    rng(options.seed);
  end

  given = {@ssdfo_evaluate, x0, options, lb, ub};
  answer = [];
  if nargout(name) == 0
    solver(given{1:inputs});
  else
    answer = solver(given{1:inputs});
  end
  if isstruct(answer) && isscalar(answer) && isfield(answer, 'x')
    answer = answer.x;
  end
  if isempty(answer)
    ssdfo_say('answer');
  elseif isnumeric(answer) && isreal(answer)
    ssdfo_say(['answer', sprintf(' %.17g', full(double(answer)))]);
  else
    ssdfo_say(['answer a ', class(answer)]);
  end
end

function inputs = ssdfo_check(name)
% The number of arguments that the solver gets. Asking for it makes the interpreter parse a file.
  expected = sprintf('A solver is function x = %s(fun, x0, options), with lb, ub after them for bounds.', name);
  for neighbour = strsplit(getenv('SSDFO_NEIGHBOURS'))
    try
      inputs = nargin(neighbour{1});
    catch failure  % also for a script or a class, which is no fault
      if ssdfo_is_syntax(failure)
        error('%s', failure.message);
      end
    end
  end
  try
    inputs = nargin(name);
  catch failure
    if ssdfo_is_syntax(failure)
      error('%s', failure.message);
    end
    error('the file must begin with a function. %s', expected);
  end
  if inputs < 0  % varargin
    inputs = 3;
  elseif ~any(inputs == [2, 3, 5])
    error('it takes %d arguments. %s', inputs, expected);
  elseif inputs == 2 && ~strcmp(getenv('SSDFO_OPTIONS'), 'struct()')
    error('it is given options, and has no argument for them. %s', expected);
  end
end

function f = ssdfo_evaluate(x)
  persistent in out path
  if isempty(out) || ~strcmp(fopen(out), path)
    [in, out, path] = ssdfo_pipes();
  end
  if ~(isnumeric(x) && isreal(x))
    error('fun takes real numbers');
  end
  fprintf(out, 'eval%s\n', sprintf(' %.17g', full(x)));
  ssdfo_flush(out);
  f = fscanf(in, '%f', 1);
  if isempty(f)  % the study has ended
    exit(0);
  end
end

function values = ssdfo_numbers(count)
% A line of a word and numbers. Octave's fgetl would wait for the first byte of the next line.
  fscanf(ssdfo_pipes(), '%s', 1);
  values = fscanf(ssdfo_pipes(), '%f', count);
end

function ssdfo_say(line)
  [~, out] = ssdfo_pipes();
  fprintf(out, '%s\n', line);
  ssdfo_flush(out);
end

function [in, out, path] = ssdfo_pipes()
% The pipes, opened anew if the solver has called fclose('all') or clear.
  persistent reader writer
  path = getenv('SSDFO_OUT');
  if isempty(writer) || ~strcmp(fopen(writer), path)
    reader = fopen(getenv('SSDFO_IN'), 'r');
    writer = fopen(path, 'w');
  end
  in = reader;
  out = writer;
end

function ssdfo_flush(out)
  if ssdfo_in_octave()  % MATLAB flushes at every write
    fflush(out);
  end
end

function text = ssdfo_report(failure)
% The message, and where in the user's code it arose.
  text = strtrim(failure.message);
  for frame = failure.stack(:)'
    if isempty(strfind(frame.name, 'ssdfo_'))
      text = sprintf('%s\n  in %s at line %d', text, frame.name, frame.line);
    end
  end
end

function yes = ssdfo_is_syntax(failure)
  yes = strncmp(failure.message, 'parse error', 11) || strncmp(failure.identifier, 'MATLAB:m_', 9);
end

function yes = ssdfo_in_octave()
  yes = exist('OCTAVE_VERSION', 'builtin') > 0;
end
