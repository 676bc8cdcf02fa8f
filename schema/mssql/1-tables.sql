-- A wholesaler of coffee and equipment, whose customers are cafés.
CREATE SCHEMA Sales;
GO
CREATE SCHEMA Reports;
GO

CREATE TABLE Sales.Customer (
    CustomerId int IDENTITY PRIMARY KEY,
    Name       nvarchar(100) NOT NULL,
    Email      varchar(200)  NOT NULL UNIQUE,
    City       nvarchar(60)  NULL
);

CREATE TABLE Sales.Product (
    ProductId int IDENTITY PRIMARY KEY,
    Sku       varchar(20)   NOT NULL UNIQUE,
    Name      nvarchar(100) NOT NULL,
    Category  nvarchar(40)  NOT NULL,
    Price     money         NOT NULL,
    InStock   int           NOT NULL CHECK (InStock >= 0)
);

CREATE TABLE Sales.SalesOrder (
    OrderId    int IDENTITY PRIMARY KEY,
    CustomerId int          NOT NULL REFERENCES Sales.Customer (CustomerId),
    PlacedAt   datetime2(0) NOT NULL DEFAULT SYSUTCDATETIME(),
    Status     varchar(10)  NOT NULL DEFAULT 'open',
    Total      money        NOT NULL DEFAULT 0
);
CREATE INDEX IX_SalesOrder_Customer ON Sales.SalesOrder (CustomerId);

CREATE TABLE Sales.OrderLine (
    OrderId   int   NOT NULL REFERENCES Sales.SalesOrder (OrderId),
    ProductId int   NOT NULL REFERENCES Sales.Product (ProductId),
    Quantity  int   NOT NULL CHECK (Quantity > 0),
    UnitPrice money NOT NULL,
    PRIMARY KEY (OrderId, ProductId)
);
GO

CREATE TYPE Sales.IdList AS TABLE (Id int NOT NULL);
GO
CREATE TYPE Sales.OrderItem AS TABLE (ProductId int NOT NULL, Quantity int NOT NULL);
GO
