function mpc = language
% Each field of got must equal that of want: in gridfront, and in Octave.
clc; format long; warning off;
define_constants;
A = [1 2 3; 4 5 6];

got.ones = 2 * ones(size(A, 1), 1);         want.ones = [2; 2];
got.zeros = zeros(size(A)) + eye(2, 3);     want.zeros = [1 0 0; 0 1 0];
got.square = [ones(2) -Inf(2, 1)];          want.square = [1 1 -Inf; 1 1 -Inf];
[r, c] = size(A);
got.sizes = [r c length(A) numel(A) length(zeros(0, 3)) isempty([])];
want.sizes = [2 3 3 6 0 1];
got.repmat = repmat([1 2; 3 4], 2, 1);      want.repmat = [1 2; 3 4; 1 2; 3 4];
got.reshape = reshape(A, [], 2);            want.reshape = [1 5; 4 3; 2 6];
got.sum = [sum(A) sum(A, 2)' sum(A(:)) sum([]) mean(A(1, :))];
want.sum = [5 7 9 6 15 21 0 2];
[most, where] = max([3 NaN 9 9]);
got.extremes = [most where min(A) max(A, [], 2)' min(4, [3 5])];
want.extremes = [9 3 1 2 3 3 6 3 4];
got.tests = [any(A > 5) all(A(:)) ismember([2 7], A) mod(-1, 3)];
want.tests = [0 0 1 1 1 0 2];
[sorted, order] = sort([30 10 20]);
got.sorted = [sorted order unique([3 1 3])];  want.sorted = [10 20 30 2 3 1 1 3];
got.sortrows = sortrows([2 1; 1 9; 2 0], 1);  want.sortrows = [1 9; 2 1; 2 0];
got.product = A * A';                       want.product = [14 32; 32 77];
got.outer = [1; 2] * [3 4];                 want.outer = [3 4; 6 8];
got.spread = A - [1; 4] + [0 10 20];        want.spread = [0 11 22; 0 11 22];
got.powers = [-2^2 (-2)^3 2^-1 10^3 4^0.5]; want.powers = [-4 -8 0.5 1000 2];
got.cells = [1 -2, 1 - 2, 1-2 +3 -A(1) (4)]; want.cells = [1 -2 -1 -1 3 -1 4];

got.linear = [A(2) A(end) A([1 2 3]) A(A > 4)' A(end, end - 1)];
want.linear = [4 6 1 4 2 5 6 5];
got.find = [find(A > 2)' find([0 5 5], 1)]; want.find = [2 4 5 6 2];
B = A; B(1, :) = [];
got.without_row = B;                        want.without_row = [4 5 6];
B = A; B(:, [true false true]) = []; B([], :) = [];
got.without_columns = B;                    want.without_columns = [2; 5];
B = 1:5; B([1 end]) = [];
got.without_elements = B;                   want.without_elements = [2 3 4];
got.untouched = A;                          want.untouched = [1 2 3; 4 5 6];
x = 7; x(3) = 9;
got.scalar_grown = x;                       want.scalar_grown = [7 0 9];
x = [1; 2]; x(end + 1) = 3;
got.column_grown = x;                       want.column_grown = [1; 2; 3];
B = A; B(3, 4) = 1; B(end + 1, :) = 2;
got.matrix_grown = B;                       want.matrix_grown = [1 2 3 0; 4 5 6 0; 0 0 0 1; 2 2 2 2];
got.new_row(2, :) = [3 4];                  want.new_row = [0 0; 3 4];
got.new_column(:, PD) = [5; 6];             want.new_column = [0 0 5; 0 0 6];
B = A; B(:) = 1:6; B(B > 5) = 0;
got.in_order = B;                           want.in_order = [1 3 5; 2 4 0];

got.loops = [];
for i = 1:4
    if i == 2, continue; elseif i == 4, break; end
    for column = A(:, 1:2)
        got.loops = [got.loops; i column'];
    end
end
want.loops = [1 1 4; 1 2 5; 3 1 4; 3 2 5];
for k = [], error('never'); end
got.doubled = 1;
while got.doubled < 100, got.doubled = got.doubled * 2; end
want.doubled = 128;
switch 'winter'
    case 'summer', got.season = 1;
    case {'autumn', 'winter'}, got.season = 2;
    otherwise, got.season = 3;
end
want.season = 2;
got.lazy = ~isfield(got, 'absent') || got.absent;  want.lazy = true;

units(2).limits.most = 80; units(1).name = 'a'; units(3) = units(2); units(3).limits.most = 90;
plants = struct('size', {5, 6}, 'fuel', 'gas');
got.structs = [units(2).limits.most units(3).limits.most numel(units) plants(2).size];
want.structs = [80 90 3 6];
name = 'computed'; got.(name) = isfield(rmfield(plants, 'fuel'), 'fuel');  want.computed = false;
names = {'a'; 'b'};
for i = 3:4, names{i} = sprintf('Bus %02d', i); end
names(1) = []; names = [names; {['G' num2str(12)]}];
got.names = names;                          want.names = {'b'; 'Bus 03'; 'Bus 04'; 'G12'};
got.fuels = repmat({'coal'}, 2, 1);         want.fuels = {'coal'; 'coal'};
got.matches = find(strcmp(names, 'Bus 04')); want.matches = 3;
got.padded = cellstr(['ab '; 'cde']);       want.padded = {'ab'; 'cde'};
got.sparse = full(sparse([1 2 2], [1 3 3], [5 1 1], 2, 3));  want.sparse = [5 0 0; 0 0 2];
dc = idx_dcline;
got.columns = [dc.LOSS1 ANGMAX APF CT_NEWVAL CT_TBRCH];      want.columns = [17 13 21 7 3];

if ~exist('share', 'var'), share = 0.5; end
got.default = [share exist('A', 'var')];    want.default = [0.5 1];
got.degrees = round(1e9 * [sind(30) cosd(60) tand(45) acosd(0.5)]);  want.degrees = 1e9 * [0.5 0.5 1 60];
got.fractions = [mod(0.3, 0.1) mod(1.25, 0.5)];  want.fractions = [0 0.25];
got.series = [linspace(1, 2, 3) cumsum([1; 2; 3])' setdiff([5 1 3 1], [3; 4]) setdiff([7; 2], [])'];
want.series = [1 1.5 2 1 3 6 1 5 2 7];
[r, c] = find(A > 2);
got.places = [r c];                         want.places = [2 1; 2 2; 1 3; 2 3];
got.equal = [isequal(A, A') isequal(size(A), [2 3]) 'abc' == 'abd' all("ab" == "ab")];
want.equal = [0 1 1 1 0 1];
keeps = true(1, 3); keeps(2) = 0; grows = false(0, 1); grows(end + 1) = 1; grows(2) = 1; fresh(2) = true;
counts = []; counts(1) = true; counts(2) = true; tens = [10 20 30];
got.stored = [tens(keeps) tens(grows) tens(fresh) tens(counts)];  want.stored = [10 30 10 20 20 10 10];
got.compressed = sparse([0 2.5 0; 0 0 0; -1 4 0]);  want.compressed = [0 2.5 0; 0 0 0; -1 4 0];
got.sparse_mask = sparse([0 1; 1 0] > 0);   want.sparse_mask = [0 1; 1 0];
size(A); sum(A(:)) / 2;

assert(nargin == 0);
disp(['fields: ' mat2str(numel(fieldnames(got)))]);
mpc = struct('got', got, 'want', want);
if true, return; end
mpc = [];
end

function never_called
end
