document.title = 'Backshift';
